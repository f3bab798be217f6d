"""Submits a sensitivity grid over gRPC, watches it, reads its cells, and handles a bad field.

Usage: client.py HOST:PORT STUDIES.csv
"""

import csv
import os
import sys

import grpc
from google.rpc import error_details_pb2, status_pb2
from metabridge.v1 import analysis_pb2, job_pb2, job_pb2_grpc, sensitivity_pb2, study_pb2, summary_pb2

COUNTS = ("treatment_events", "treatment_total", "control_events", "control_total")
KEY = os.environ.get("METABRIDGE_API_KEY")
METADATA = [("authorization", f"Bearer {KEY}")] if KEY else []


def read_analysis(path: str, target: str) -> analysis_pb2.AnalyzeRequest:
    analysis = analysis_pb2.AnalyzeRequest(measure=study_pb2.MEASURE_ODDS_RATIO)
    with open(path, encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            studies = analysis.target_studies if row["population"] == target else analysis.source_studies
            studies.add(label=row["study"], counts=study_pb2.Counts(**{name: int(row[name]) for name in COUNTS}))
    return analysis


def bad_fields(error: grpc.RpcError) -> list[str]:
    """The fields that a refusal names. They travel in a trailer, as a google.rpc.Status."""
    status = status_pb2.Status.FromString(dict(error.trailing_metadata())["grpc-status-details-bin"])
    bad_request = error_details_pb2.BadRequest()
    for detail in status.details:
        if detail.Is(bad_request.DESCRIPTOR):
            detail.Unpack(bad_request)
    return [f"{violation.field}: {violation.description}" for violation in bad_request.field_violations]


def main(address: str, path: str) -> None:
    request = sensitivity_pb2.SensitivityRequest(
        analysis=read_analysis(path, target="children"),
        pooling_probabilities=summary_pb2.Range(**{"from": 0, "to": 1, "count": 5}),  # "from" is a Python keyword
    )
    with grpc.insecure_channel(address) as channel:
        jobs = job_pb2_grpc.JobServiceStub(channel)

        job = jobs.SubmitSensitivity(request, metadata=METADATA, timeout=30)
        for job in jobs.WatchJob(job_pb2.WatchJobRequest(id=job.id), metadata=METADATA):
            print(f"{job_pb2.JobState.Name(job.state)}: {job.progress.ready_cells} of {job.progress.total_cells} cells")
        if job.state != job_pb2.JOB_STATE_SUCCEEDED:
            sys.exit(f"The job did not finish. {job.error}")

        for batch in jobs.StreamResults(job_pb2.StreamResultsRequest(id=job.id), metadata=METADATA):
            for cell in batch.sensitivity_cells:
                pooling, ratio = cell.prior.model_weights.complete_pooling, cell.effect.ratio
                print(f"p(M1) {pooling:.2f}: odds ratio {ratio.median:.3f} [{ratio.lower:.3f}, {ratio.upper:.3f}]")

        request.analysis.target_studies[2].counts.control_total = 0
        try:
            jobs.SubmitSensitivity(request, metadata=METADATA, timeout=30)
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.INVALID_ARGUMENT:
                raise
            for field in bad_fields(error):
                print(f"Refused: {field}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
