/* A problem's numbers, picked for some of its cells. */
#include "base/memory.h"
#include "parallel/vector.h"
#include "partition/cut.h"
#include "problem/problem.h"

static int compare_cells(const void *left, const void *right)
{
    return *(const int *)left - *(const int *)right;
}

static void pick_conditions(const struct problem *whole, struct problem *part)
{
    const int *cells = part->subdomain->cell_id;
    size_t capacity = 0;
    for (int i = 0; i < whole->condition_count; i++) {
        struct condition condition = whole->conditions[i];
        const int *found =
            bsearch(&condition.cell, cells, part->mesh->cell_count, sizeof *cells, compare_cells);
        if (!found)
            continue;
        assert(condition.law != CONDITION_RATE);
        condition.cell = (int)(found - cells);
        part->conditions = memory_reserve(part->conditions, &capacity, part->condition_count + 1,
                                          sizeof condition);
        part->conditions[part->condition_count++] = condition;
    }
}

static double *pick_cells(const struct problem *part, const double values[], size_t per_cell)
{
    return pick_rows(values, per_cell * sizeof *values, part->subdomain->cell_id,
                     part->mesh->cell_count);
}

static double *pick_dofs(const struct problem *part, const double values[])
{
    const int *ids = part->is_nodal ? part->subdomain->node_id : part->subdomain->cell_id;
    return pick_rows(values, sizeof *values, ids, part->pressure_count);
}

struct problem *problem_restrict(const struct problem *whole, const struct subdomain *subdomain)
{
    assert(!whole->storage.capacity && !whole->force && whole->component_count == 0);
    const struct mesh *mesh = &subdomain->mesh;
    struct problem *part = NEW(struct problem, 1);
    *part = (struct problem){
        .comm = COMM_SELF,
        .subdomain = subdomain,
        .mesh = mesh,
        .dim = whole->dim,
        .datum = whole->datum,
        .viscosity = whole->viscosity,
        .fluidity = whole->fluidity,
        .permeability = whole->permeability,
        .cell_stride = whole->cell_stride,
        .point_stride = whole->point_stride,
        .is_nodal = whole->is_nodal,
        .pressure_count = whole->is_nodal ? mesh->node_count : mesh->cell_count,
        .range = whole->range,
        .bounds = whole->bounds,
    };
    vector_copy(3, part->weight, whole->weight);

    if (whole->cell_stride > 0) {
        part->own_permeability = pick_cells(part, whole->permeability, whole->cell_stride);
        part->permeability = part->own_permeability;
    }
    part->source = pick_cells(part, whole->source, whole->is_nodal ? whole->dim + 1 : 1);
    pick_conditions(whole, part);

    part->hydrostatic = pick_dofs(part, whole->hydrostatic);
    part->hydrostatic_offset = pick_dofs(part, whole->hydrostatic_offset);
    part->bounds.lower = pick_dofs(part, whole->bounds.lower);
    part->bounds.upper = pick_dofs(part, whole->bounds.upper);
    return part;
}
