#!/usr/bin/env bash
# One shard of a benchmark for each task of a Slurm array, numbered from 1. See docs/comparing.md.
# Usage: sbatch --array=1-N benchmark.sbatch SPEC.toml N
#SBATCH --job-name=ambula
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=2:00:00
#SBATCH --requeue
set -euo pipefail

# N is an argument, so that --array=3 can run one shard again.
ambula benchmark "${1:?give the spec}" \
  --shard "${SLURM_ARRAY_TASK_ID:?submit this with --array}/${2:?give the number of shards}" \
  --threads "${SLURM_CPUS_PER_TASK:-0}"
