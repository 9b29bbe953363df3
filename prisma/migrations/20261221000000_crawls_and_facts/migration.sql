CREATE TYPE "CrawlStatus" AS ENUM ('running', 'complete', 'stopped', 'failed');

CREATE TABLE "Crawl" (
    "id" TEXT NOT NULL,
    "target" TEXT NOT NULL,
    "settings" JSON NOT NULL,
    "sealedSecrets" TEXT NOT NULL,
    "status" "CrawlStatus" NOT NULL DEFAULT 'running',
    "startedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "endedAt" TIMESTAMPTZ(3),
    "factCount" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "Crawl_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Fact" (
    "crawlId" TEXT NOT NULL,
    "seq" INTEGER NOT NULL,
    "key" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "callId" TEXT,
    "body" JSON NOT NULL,

    CONSTRAINT "Fact_pkey" PRIMARY KEY ("crawlId","seq")
);

CREATE INDEX "Crawl_target_startedAt_idx" ON "Crawl"("target", "startedAt");

CREATE UNIQUE INDEX "Fact_crawlId_key_key" ON "Fact"("crawlId", "key");

ALTER TABLE "Fact" ADD CONSTRAINT "Fact_crawlId_fkey" FOREIGN KEY ("crawlId") REFERENCES "Crawl"("id") ON DELETE CASCADE ON UPDATE CASCADE;
