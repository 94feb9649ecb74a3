/* Makes a rank that waits for a message give up its core.
 *
 * MPICH on UCX waits by polling, and has no setting to yield. Where ranks outnumber the free cores,
 * one would spin through its whole time slice while the rank that it waits for could not run.
 */
#pragma once

/* Call it before MPI starts. With an MPI that does not link UCX it has no effect. */
void backoff_enable(void);
