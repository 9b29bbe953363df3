CREATE TABLE "Load" (
    "id" TEXT NOT NULL,
    "target" TEXT NOT NULL,
    "name" TEXT,
    "sealed" TEXT,
    "status" "CrawlStatus" NOT NULL DEFAULT 'running',
    "phase" TEXT NOT NULL,
    "stoppedBy" TEXT,
    "startedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "loadAt" TIMESTAMPTZ(3),
    "endedAt" TIMESTAMPTZ(3),
    "conductor" TEXT,
    "conductorUntil" TIMESTAMPTZ(3),
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,
    "report" TEXT,
    "audio" TEXT,

    CONSTRAINT "Load_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "LoadWorker" (
    "loadId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "seats" INTEGER NOT NULL,
    "seenAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "LoadWorker_pkey" PRIMARY KEY ("loadId","name")
);

CREATE TABLE "LoadDispatch" (
    "loadId" TEXT NOT NULL,
    "worker" INTEGER NOT NULL,
    "number" INTEGER NOT NULL,
    "body" TEXT NOT NULL,

    CONSTRAINT "LoadDispatch_pkey" PRIMARY KEY ("loadId","worker","number")
);

CREATE INDEX "Load_startedAt_id_idx" ON "Load"("startedAt", "id");

ALTER TABLE "LoadWorker" ADD CONSTRAINT "LoadWorker_loadId_fkey" FOREIGN KEY ("loadId") REFERENCES "Load"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "LoadDispatch" ADD CONSTRAINT "LoadDispatch_loadId_fkey" FOREIGN KEY ("loadId") REFERENCES "Load"("id") ON DELETE CASCADE ON UPDATE CASCADE;
