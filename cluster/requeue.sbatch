#!/bin/bash
# Runs a sweep in a Slurm job that goes back into the queue until the sweep is done:
#
#     sbatch cluster/requeue.sbatch SWEEP [options of eccsim run]
#
# It computes on --cpus-per-task cores. With --cluster, it only coordinates, and two cores are enough.
# A failure ends it for good, and so does scancel.

#SBATCH --job-name=eccsim
#SBATCH --nodes=1
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# The warning comes up to three minutes before the wall time, so ask for well more than that.
#SBATCH --signal=B:USR1@120

# The job inherits your environment. If eccsim is not on that PATH, activate it here:
# source ~/venv/bin/activate

eccsim run --exit-code "$@" &
run=$!

out_of_time=false
trap 'out_of_time=true; kill -TERM "$run"' USR1
trap 'kill -TERM "$run"' TERM

# A signal ends `wait` early, while eccsim is still saving.
while kill -0 "$run" 2>/dev/null; do
    wait "$run"
done
wait "$run"
status=$?

# 3: --max-time left work undone. 143: the run saved its work after SIGTERM.
if [[ $status == 3 || ($status == 143 && $out_of_time == true) ]]; then
    # One task of an array has the number of the whole array, which alone would requeue them all.
    if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
        exec scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
    fi
    exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
