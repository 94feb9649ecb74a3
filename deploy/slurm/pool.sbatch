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

# With exec, Slurm's signals reach the pool itself.
exec "${POREBOUND:-porebound}" worker --server "$server" --token-file "$token_file" \
    --time-limit "$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%L)" --idle-exit 5m "$@"
