ALTER TABLE "Crawl" ADD COLUMN     "monitor" TEXT;

CREATE TABLE "Suite" (
    "id" TEXT NOT NULL,
    "target" TEXT NOT NULL,
    "name" TEXT,
    "monitor" TEXT,
    "spec" JSON NOT NULL,
    "titles" JSON NOT NULL,
    "scripts" INTEGER NOT NULL,
    "sealed" TEXT,
    "status" "CrawlStatus" NOT NULL DEFAULT 'running',
    "stoppedBy" TEXT,
    "broken" BOOLEAN NOT NULL DEFAULT false,
    "startedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "endedAt" TIMESTAMPTZ(3),
    "planner" TEXT,
    "plannerUntil" TIMESTAMPTZ(3),
    "audioKept" BOOLEAN NOT NULL DEFAULT true,

    CONSTRAINT "Suite_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "SuiteCall" (
    "suiteId" TEXT NOT NULL,
    "script" INTEGER NOT NULL,
    "number" INTEGER NOT NULL,
    "dialled" BOOLEAN NOT NULL DEFAULT false,
    "attempt" TEXT,
    "answerMs" INTEGER,
    "place" INTEGER,
    "status" TEXT,

    CONSTRAINT "SuiteCall_pkey" PRIMARY KEY ("suiteId","script","number")
);

CREATE TABLE "Reading" (
    "id" TEXT NOT NULL,
    "question" TEXT NOT NULL,
    "answer" TEXT,
    "askedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Reading_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Monitor" (
    "name" TEXT NOT NULL,
    "declared" BOOLEAN NOT NULL,
    "settings" JSON NOT NULL,
    "sealed" TEXT NOT NULL,
    "paused" BOOLEAN NOT NULL,
    "accepted" JSON NOT NULL DEFAULT '[]',
    "standing" JSON NOT NULL DEFAULT '{}',
    "nextAt" TIMESTAMPTZ(3) NOT NULL,
    "confirmAt" TIMESTAMPTZ(3),
    "running" TEXT,
    "version" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "Monitor_pkey" PRIMARY KEY ("name")
);

CREATE TABLE "MonitorRun" (
    "id" TEXT NOT NULL,
    "monitor" TEXT NOT NULL,
    "check" TEXT NOT NULL,
    "cause" TEXT NOT NULL,
    "period" TEXT NOT NULL,
    "outcome" TEXT NOT NULL,
    "startedAt" TIMESTAMPTZ(3) NOT NULL,
    "endedAt" TIMESTAMPTZ(3),
    "message" TEXT,
    "problems" JSON NOT NULL DEFAULT '[]',
    "missed" INTEGER,
    "answerMs" DOUBLE PRECISION,
    "responseMs" DOUBLE PRECISION,
    "mos" DOUBLE PRECISION,

    CONSTRAINT "MonitorRun_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "MonitorDay" (
    "monitor" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "passed" INTEGER NOT NULL,
    "failed" INTEGER NOT NULL,
    "error" INTEGER NOT NULL,
    "missed" INTEGER NOT NULL,
    "answerMsSum" DOUBLE PRECISION NOT NULL,
    "answers" INTEGER NOT NULL,
    "responseMsSum" DOUBLE PRECISION NOT NULL,
    "responses" INTEGER NOT NULL,
    "mosSum" DOUBLE PRECISION NOT NULL,
    "scores" INTEGER NOT NULL,

    CONSTRAINT "MonitorDay_pkey" PRIMARY KEY ("monitor","day")
);

CREATE TABLE "Approval" (
    "monitor" TEXT NOT NULL,
    "period" TEXT NOT NULL,
    "map" TEXT NOT NULL,
    "crawl" TEXT,
    "by" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "given" TEXT,

    CONSTRAINT "Approval_pkey" PRIMARY KEY ("monitor","period")
);

CREATE TABLE "AlertChannel" (
    "name" TEXT NOT NULL,
    "declared" BOOLEAN NOT NULL,
    "type" TEXT NOT NULL,
    "host" TEXT NOT NULL,
    "sealed" TEXT NOT NULL,

    CONSTRAINT "AlertChannel_pkey" PRIMARY KEY ("name")
);

CREATE TABLE "Alert" (
    "seq" SERIAL NOT NULL,
    "monitor" TEXT,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "body" JSON NOT NULL,

    CONSTRAINT "Alert_pkey" PRIMARY KEY ("seq")
);

CREATE TABLE "Delivery" (
    "alertSeq" INTEGER NOT NULL,
    "channel" TEXT NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'pending',
    "tries" INTEGER NOT NULL DEFAULT 0,
    "nextAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "error" TEXT,

    CONSTRAINT "Delivery_pkey" PRIMARY KEY ("alertSeq","channel")
);

CREATE INDEX "Suite_monitor_startedAt_id_idx" ON "Suite"("monitor", "startedAt", "id");

CREATE INDEX "Suite_status_audioKept_endedAt_idx" ON "Suite"("status", "audioKept", "endedAt");

CREATE UNIQUE INDEX "SuiteCall_suiteId_place_key" ON "SuiteCall"("suiteId", "place");

CREATE INDEX "MonitorRun_monitor_startedAt_id_idx" ON "MonitorRun"("monitor", "startedAt", "id");

CREATE INDEX "Alert_monitor_seq_idx" ON "Alert"("monitor", "seq");

CREATE INDEX "Delivery_status_nextAt_idx" ON "Delivery"("status", "nextAt");

ALTER TABLE "SuiteCall" ADD CONSTRAINT "SuiteCall_suiteId_fkey" FOREIGN KEY ("suiteId") REFERENCES "Suite"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "MonitorRun" ADD CONSTRAINT "MonitorRun_monitor_fkey" FOREIGN KEY ("monitor") REFERENCES "Monitor"("name") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "MonitorDay" ADD CONSTRAINT "MonitorDay_monitor_fkey" FOREIGN KEY ("monitor") REFERENCES "Monitor"("name") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Approval" ADD CONSTRAINT "Approval_monitor_fkey" FOREIGN KEY ("monitor") REFERENCES "Monitor"("name") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Delivery" ADD CONSTRAINT "Delivery_alertSeq_fkey" FOREIGN KEY ("alertSeq") REFERENCES "Alert"("seq") ON DELETE CASCADE ON UPDATE CASCADE;
