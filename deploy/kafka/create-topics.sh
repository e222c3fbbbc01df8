#!/bin/sh
# Creates the tracker's topics as the worker itself would. Usage: create-topics.sh HOST:PORT
set -eu
bootstrap=$1

create() {
  topic=$1 partitions=$2
  shift 2
  "${KAFKA_HOME:-/opt/kafka}/bin/kafka-topics.sh" --bootstrap-server "$bootstrap" \
    --create --if-not-exists --topic "$topic" --partitions "$partitions" "$@"
}

create imrw.links 6 --config retention.ms=-1 --config retention.bytes=-1
create imrw.ratings 6 --config retention.ms=-1 --config retention.bytes=-1
create imrw.seeds 1 --config max.message.bytes=16777216 --config cleanup.policy=compact --config segment.ms=3600000
create imrw.dead-letters 1 --config max.message.bytes=16777216
create imrw.seeds.campaigns 1 --config max.message.bytes=16777216 --config cleanup.policy=compact
