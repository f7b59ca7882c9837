#!/usr/bin/env bash
# Runs a karc with the feature mpi on several Open MPI ranks of this machine, over its loopback.
#
#   scripts/on-ranks.sh RANKS KARC [ARGUMENTS]
exec mpirun --quiet --allow-run-as-root --oversubscribe --bind-to none \
  --mca btl self,tcp --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo \
  -n "$1" "$2" --mpi "${@:3}"
