#!/bin/sh
# A pool in an allocation that you ask for yourself. It leaves after five idle minutes.
#
#     sbatch [--partition=... --nodes=...] pool.sbatch SERVER_URL TOKEN_FILE [WORKER_OPTION...]
#
# Pass the token's file, never the token: batch scripts and their arguments are not secret.
# For PBS or LSF, change the directives, ask for one node, and give --ranks and --time-limit.
#
#SBATCH --job-name=porebound-pool
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=8
#SBATCH --threads-per-core=1
#SBATCH --time=04:00:00
#SBATCH --output=porebound-pool-%j.log
set -eu

server=${1:?Give the address of the server}
token_file=${2:?Give the file that holds a worker token}
shift 2

# Every node must see the scratch folder.
if [ "${SLURM_JOB_NUM_NODES:-1}" -gt 1 ]; then
    set -- --scratch "$PWD" "$@"
fi

# squeue may fail, list nothing, or say UNLIMITED. None of these is worth losing the allocation.
time_left=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%L) || true
case $time_left in
[0-9]*) set -- --time-limit "$time_left" "$@" ;;
*) echo "squeue gives no time limit, so the pool may take jobs that it cannot finish." >&2 ;;
esac

# With exec, Slurm's signals reach the pool itself.
exec "${POREBOUND:-porebound}" worker --server "$server" --token-file "$token_file" \
    --idle-exit 5m "$@"
