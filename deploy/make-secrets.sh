#!/bin/sh
# Writes new random secrets for docker-compose.yml to the .env beside it, or to the file named.
set -eu
file=${1:-"$(dirname "$0")/../.env"}

if [ -e "$file" ]; then
  echo "$file is already there, and is left as it is. New secrets would lock the services out of their data." >&2
  exit 2
fi

umask 077
for name in POSTGRES_PASSWORD REDIS_PASSWORD DIALTRACE_S3_ACCESS_KEY DIALTRACE_S3_SECRET_KEY \
  DIALTRACE_SECRET_KEY DIALTRACE_DRACHTIO_SECRET DIALTRACE_DIAL_TOKENS DIALTRACE_READ_TOKENS; do
  echo "$name=$(od -An -v -N32 -tx1 /dev/urandom | tr -d ' \n')"
done >"$file"
echo "Wrote $file. Keep a copy of it, and keep it out of version control."
