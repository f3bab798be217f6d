#!/usr/bin/env bash
# Runs one analysis, and then a grid as a job, over JSON with curl and jq.
set -euo pipefail
[[ $# == 2 ]] || { echo "usage: client.sh http://HOST:PORT REQUEST.json" >&2; exit 2; }
server=$1 request=$2

call() {
  local reply
  reply=$(curl --silent --show-error --fail-with-body --max-time 30 --header 'Content-Type: application/json' \
    ${METABRIDGE_API_KEY:+--header "Authorization: Bearer $METABRIDGE_API_KEY"} "$server$1" "${@:2}") || { echo "$reply" >&2; return 1; }
  echo "$reply"
}

call /v1/analyses --data-binary "@$request" | jq --compact-output '{oddsRatio: .effect.ratio}'

id=$(jq '{analysis: ., leaveOneOut: true}' "$request" | call /v1/sensitivities --data-binary @- | jq --raw-output .id)

# Cells come in pages, which may be empty while the job runs. The last page has no token.
token=
while :; do
  page=$(call "/v1/jobs/$id/results" --get --data pageSize=10 --data-urlencode "pageToken=$token")
  jq --compact-output '.sensitivityCells[]? | {without: (.omittedStudy // ""), oddsRatio: .effect.ratio}' <<<"$page"
  token=$(jq --raw-output '.nextPageToken // ""' <<<"$page")
  [[ $token ]] || break
  [[ $(jq --raw-output .state <<<"$page") == JOB_STATE_SUCCEEDED ]] || sleep 0.5
done
[[ $(jq --raw-output .state <<<"$page") == JOB_STATE_SUCCEEDED ]] || { echo "Job $id did not finish." >&2; exit 1; }
