/* Numbering the unknowns of the pressure system on faces, on nodes or on cells. */
#include "discretization/dof_map.h"

#include "base/memory.h"

static int compare_perforations(const void *left, const void *right)
{
    const struct perforation *a = left, *b = right;
    return a->cell != b->cell ? a->cell - b->cell : a->well - b->well;
}

static void sort_perforations(struct dof_map *map, const struct problem *problem)
{
    const struct label_list *list = &problem->subdomain->labels.of[LABEL_PERFORATION];
    map->perforation_count = list->count;
    map->perforations = memory_copy(list->items, list->count, sizeof *map->perforations);
    qsort(map->perforations, list->count, sizeof *map->perforations, compare_perforations);
}

/* A component's anchor is its last cell in the whole mesh, whatever the number of ranks. */
static void choose_anchors(struct dof_map *map, const struct problem *problem)
{
    const int *cell_id = problem->subdomain->cell_id;
    map->anchor = NEW(int, problem->component_count);
    if (problem->component_count == 0)
        return;

    double *last = NEW(double, problem->component_count);
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        int component = problem->cell_component[cell];
        if (component >= 0)
            last[component] = max(last[component], cell_id[cell]);
    }
    comm_max(problem->comm, last, problem->component_count);

    for (int component = 0; component < problem->component_count; component++)
        map->anchor[component] = -1;
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        int component = problem->cell_component[cell];
        if (component >= 0 && last[component] == cell_id[cell])
            map->anchor[component] = cell;
    }
    free(last);
}

static void list_elements(struct dof_map *map, const struct problem *problem)
{
    const struct mesh *mesh = problem->mesh;
    size_t side_count = mesh_first_side(mesh, mesh->cell_count);
    map->element_start = NEW(int, mesh->cell_count + 1);
    map->element_unknowns = NEW(int, side_count + map->perforation_count);

    int next = 0, p = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++)
            map->element_unknowns[next++] = map->cell_unknowns[side];
        for (; p < map->perforation_count && map->perforations[p].cell == cell; p++) {
            int well = map->perforations[p].well;
            map->element_unknowns[next++] = problem->controls[well].is_pressure ? -1 : well;
        }
        map->element_start[cell + 1] = next;
        if (next - map->element_start[cell] > map->max_element_size)
            map->max_element_size = next - map->element_start[cell];
    }
}

/* `entities` gives each side its face, or each corner its node. */
static struct dof_map start_on_entities(const struct problem *problem, const int entities[],
                                        int count, const struct ghosts *ghosts)
{
    int globals = problem_global_count(problem);
    int side_count = mesh_first_side(problem->mesh, problem->mesh->cell_count);
    struct dof_map map = {.halo = halo_create(problem->comm, globals, count, 1, ghosts),
                          .cell_unknowns = NEW(int, side_count)};
    for (int side = 0; side < side_count; side++)
        map.cell_unknowns[side] = globals + entities[side];
    sort_perforations(&map, problem);
    choose_anchors(&map, problem);
    return map;
}

struct dof_map dof_map_on_nodes(const struct problem *problem)
{
    const struct mesh *mesh = problem->mesh;
    assert(mesh_is_simplicial(mesh) && problem->control_count == problem->well_count);
    struct dof_map map =
        start_on_entities(problem, mesh->cells, mesh->node_count, &problem->subdomain->node_ghosts);
    list_elements(&map, problem);
    return map;
}

struct dof_map dof_map_on_faces(const struct problem *problem)
{
    const struct mesh_faces *faces = &problem->mesh->faces;
    struct dof_map map =
        start_on_entities(problem, faces->of_cell, faces->count, &problem->subdomain->face_ghosts);

    map.condition_unknowns = NEW(int, problem->condition_count);
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        int side = condition_side(problem, condition);
        if (condition->law == CONDITION_RATE)
            map.cell_unknowns[side] = condition->control;
        map.condition_unknowns[i] = map.cell_unknowns[side];
    }

    list_elements(&map, problem);
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->law == CONDITION_POTENTIAL && !condition->is_drain)
            map.element_unknowns[map.element_start[condition->cell] + condition->face] = -1;
    }
    return map;
}

/* Gives an unknown to each face that needs one, and returns the number of all the unknowns. */
static int number_some_faces(const struct problem *problem, const struct halo *face_halo,
                             int face_unknowns[])
{
    const struct mesh *mesh = problem->mesh;
    int next = problem_global_count(problem) + mesh->cell_count;
    bool *is_shared = halo_shared(face_halo);
    for (int face = 0; face < mesh->faces.count; face++)
        face_unknowns[face] = -1;

    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        int face = mesh->faces.of_cell[condition_side(problem, condition)];
        if (condition->law == CONDITION_RATE)
            face_unknowns[face] = condition->control;
        else if (condition->law != CONDITION_FLOW && face_unknowns[face] < 0)
            face_unknowns[face] = next++;
    }
    for (int face = 0; face < mesh->faces.count; face++)
        if (is_shared[face] && face_unknowns[face] < 0)
            face_unknowns[face] = next++;
    free(is_shared);
    return next;
}

/* The faces' ghosts, renumbered as unknowns that are counted after the global DOFs. */
static struct ghosts renumber_ghosts(const struct halo *face_halo, const int face_unknowns[],
                                     int globals)
{
    struct ghosts ghosts = {.list = NEW(struct ghost, face_halo->ghosts.count)};
    if (face_halo->comm.size == 1)
        return ghosts;

    double *remote = NEW(double, face_halo->size);
    for (int face = 0; face < face_halo->size; face++)
        remote[face] = face_unknowns[face];
    halo_copy(face_halo, remote);
    for (int g = 0; g < face_halo->ghosts.count; g++) {
        struct ghost face = face_halo->ghosts.list[g];
        if (face_unknowns[face.local] >= globals)
            ghosts.list[ghosts.count++] =
                (struct ghost){.local = face_unknowns[face.local] - globals,
                               .rank = face.rank,
                               .remote = (int)remote[face.local] - globals};
    }
    free(remote);
    return ghosts;
}

struct dof_map dof_map_on_cells(const struct problem *problem, int face_unknowns[])
{
    const struct mesh *mesh = problem->mesh;
    int globals = problem_global_count(problem);
    struct halo *face_halo =
        halo_create(problem->comm, 0, mesh->faces.count, 1, &problem->subdomain->face_ghosts);
    int size = number_some_faces(problem, face_halo, face_unknowns);
    struct ghosts ghosts = renumber_ghosts(face_halo, face_unknowns, globals);
    struct dof_map map = {.halo = halo_create(problem->comm, globals, size - globals, 1, &ghosts),
                          .first_cell = globals,
                          .condition_unknowns = NEW(int, problem->condition_count)};
    free(ghosts.list);
    halo_destroy(face_halo);

    /* A given flow goes straight into its cell. */
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        int face = mesh->faces.of_cell[condition_side(problem, condition)];
        map.condition_unknowns[i] =
            condition->law == CONDITION_FLOW ? globals + condition->cell : face_unknowns[face];
    }
    sort_perforations(&map, problem);
    choose_anchors(&map, problem);
    return map;
}

void dof_map_clear(struct dof_map *map)
{
    halo_destroy(map->halo);
    free(map->cell_unknowns);
    free(map->condition_unknowns);
    free(map->element_start);
    free(map->element_unknowns);
    free(map->perforations);
    free(map->anchor);
}
