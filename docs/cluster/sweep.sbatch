#!/usr/bin/env bash
# One shard of a sweep for each task of a Slurm job array:
#
#     sbatch --array=1-8 docs/cluster/sweep.sbatch OUT --over pu-snr=-20dB..0dB:41 --trials 1e6
#     fdsense merge OUT/shard-* --out OUT/all
#
# The array must run from 1 with no holes. A task that was killed resumes when it is submitted again; to submit only
# some, give their number too: SHARDS=8 sbatch --array=3,5 ...
#SBATCH --job-name=fdsense
#SBATCH --cpus-per-task=1
#SBATCH --requeue
set -euo pipefail
out=${1:?name the output folder, then the flags of the sweep}
shift
shard=${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array=1-N}
exec "${FDSENSE:-fdsense}" sweep "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$shard/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" --out "$out/shard-$shard"
