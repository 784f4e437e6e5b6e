#!/bin/bash
# Independent jobs, which need no MPI. Pool them afterwards with: raretail merge seed-*.json
#SBATCH --array=1-20 --cpus-per-task=8 --time=00:30:00

raretail run examples/heavy-onoff.toml --method long-period --rel-error 0.01 --time-limit 1500 \
  --seed "$SLURM_ARRAY_TASK_ID" --json >"seed-$SLURM_ARRAY_TASK_ID.json"
