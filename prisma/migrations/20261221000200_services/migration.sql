CREATE TYPE "AudioState" AS ENUM ('kept', 'expiring', 'removed');

ALTER TABLE "Crawl"
    ADD COLUMN "run" INTEGER NOT NULL DEFAULT 1,
    ADD COLUMN "served" BOOLEAN NOT NULL DEFAULT false,
    ADD COLUMN "planner" TEXT,
    ADD COLUMN "plannerUntil" TIMESTAMPTZ(3),
    ADD COLUMN "concluded" BOOLEAN NOT NULL DEFAULT false,
    ADD COLUMN "audio" "AudioState" NOT NULL DEFAULT 'kept';

CREATE TABLE "Drawing" (
    "crawlId" TEXT NOT NULL,
    "facts" INTEGER NOT NULL,
    "map" TEXT NOT NULL,
    "clips" TEXT NOT NULL,

    CONSTRAINT "Drawing_pkey" PRIMARY KEY ("crawlId")
);

CREATE TABLE "Channel" (
    "job" TEXT NOT NULL,
    "call" TEXT NOT NULL,
    "worker" TEXT NOT NULL,
    "scopes" TEXT[],
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Channel_pkey" PRIMARY KEY ("job","call")
);

CREATE TABLE "Pace" (
    "scope" TEXT NOT NULL,
    "nextAt" TIMESTAMPTZ(6) NOT NULL,

    CONSTRAINT "Pace_pkey" PRIMARY KEY ("scope")
);

CREATE INDEX "Crawl_startedAt_id_idx" ON "Crawl"("startedAt", "id");

CREATE INDEX "Crawl_served_concluded_idx" ON "Crawl"("served", "concluded");

CREATE INDEX "Channel_worker_idx" ON "Channel"("worker");

CREATE INDEX "Fact_crawlId_callId_idx" ON "Fact"("crawlId", "callId");

ALTER TABLE "Drawing" ADD CONSTRAINT "Drawing_crawlId_fkey" FOREIGN KEY ("crawlId") REFERENCES "Crawl"("id") ON DELETE CASCADE ON UPDATE CASCADE;
