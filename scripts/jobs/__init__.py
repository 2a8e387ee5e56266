"""The evaluations behind docs/jobs.md, each comparing lutgen with the usual tool for the job."""
