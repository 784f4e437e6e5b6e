#!/bin/bash
# One run over many nodes, with one GPU a rank. If the job is stopped, submit it again: it goes on
# from the checkpoint, with any number of ranks, to the same result.
#SBATCH --ntasks=8 --gpus-per-task=1 --time=01:00:00 --signal=TERM@60

srun --mpi=pmix raretail run examples/heavy-onoff.toml --rel-error 0.002 \
  --checkpoint heavy.checkpoint --json >heavy.json
