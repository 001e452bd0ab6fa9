#!/usr/bin/env bash
# Runs a problem to its end, over as many jobs as that takes. The arguments are those of `run`:
#
#   sbatch deploy/run.sbatch bridge.yaml --store bridge.zarr
#
# Workers run on this job's cores, or in jobs of their own with --cluster FILE. `scancel` and
# `fleetopt stop` end it for good. Set FLEETOPT if the command is not on the PATH.
#
#SBATCH --job-name=fleetopt-run
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

run='' out_of_time=''
trap 'out_of_time=yes; kill -TERM "$run"' USR1
trap 'kill -TERM "$run"' TERM

"${FLEETOPT:-fleetopt}" run --resume "$@" &
run=$!
# A trapped signal ends `wait` early, with a status above 128.
while wait "$run"; status=$?; ((status > 128)) && kill -0 "$run" 2>/dev/null; do :; done
((status > 128)) && { wait "$run"; status=$?; }

# 4 is a stop at a commit, and 143 one before the run had begun.
if [[ $out_of_time ]] && ((status == 4 || status == 143)); then
    echo "The time limit is near; requeueing job $SLURM_JOB_ID."
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
