/* Estimates of a job's cells, memory and useful ranks. */
#include "job/size.h"

#include "job/check.h"

#include <math.h>

/* With fewer cells than this on each rank, another rank costs more to start than it saves. */
#define CELLS_PER_RANK 20000.0

#define BYTES_PER_RANK 60e6

/* Before any refinement. */
static double count_cells(const struct job *job, double file_cells)
{
    const struct job_mesh *mesh = &job->mesh;
    if (mesh->kind == MESH_FILE)
        return file_cells;
    if (mesh->kind == MESH_SHAPE)
        return mesh->target_cells;

    bool is_3d = mesh->size.count == 3;
    double blocks = (double)mesh->cells[0] * mesh->cells[1] * (is_3d ? mesh->cells[2] : 1);
    if (formulation_keeps_whole_cells(job->formulation))
        return blocks;
    return blocks * (is_3d ? 6 : 2);
}

static double bytes_per_cell(const struct job *job, int dimension)
{
    /* In 2D and 3D. Those for simplices are a little above measured peaks, which are highest where
     * the permeability varies from cell to cell. On such rock multigrid takes up to 1100 or 1500
     * for tpfa, and 1900 or 3300 for mimetic. A factor is chosen only if it fits the estimate. */
    static const double by_formulation[FORMULATION_COUNT][2] = {
        [FORMULATION_RT0] = {2000, 1700},
        [FORMULATION_VMS] = {2500, 1700},
        [FORMULATION_TPFA] = {1500, 1500},
        [FORMULATION_MIMETIC] = {3800, 4200},
    };

    /* An estimate also solves with the other formulation for the same cells. */
    enum formulation largest = job->formulation;
    if (job->accuracy.estimate)
        largest = formulation_keeps_whole_cells(largest) ? FORMULATION_MIMETIC : FORMULATION_VMS;
    double bytes = by_formulation[largest][dimension == 3];
    return job->solver.method == METHOD_PAPER ? 2 * bytes : bytes;
}

struct job_size job_size(const struct job *job, int file_dimension, double file_cells)
{
    double initial_cells = count_cells(job, file_cells);
    struct job_size size = {
        .dimension = job->mesh.kind == MESH_FILE ? file_dimension : job_dimension(job),
        .cells = fmax(initial_cells, job->accuracy.max_cells),
        .ranks = job->resources.ranks,
    };

    /* Refinement mostly stops far short of its budget, so that does not choose the ranks. */
    if (!size.ranks)
        size.ranks = (int)fmax(1, floor(initial_cells / CELLS_PER_RANK));
    size.memory = BYTES_PER_RANK * fmax(1, job->resources.ranks) +
                  size.cells * bytes_per_cell(job, size.dimension);
    return size;
}
