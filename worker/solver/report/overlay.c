/* The result's "overlaid_cells". */
#include "report/overlay.h"

#include "base/memory.h"
#include "mesh/search.h"

static json_t *pairs_to_json(const struct job *job, const void *pairs)
{
    (void)job;
    return json_deep_copy(pairs);
}

static void pairs_destroy(void *pairs)
{
    json_decref(pairs);
}

static const struct section_type overlay_section = {
    .key = "overlaid_cells", .to_json = pairs_to_json, .destroy = pairs_destroy};

void overlay_attach(const struct mesh *mesh, const struct mesh *original, struct report *report)
{
    assert(mesh->source_count == original->source_count);
    if (mesh->dimension != 2)
        return; /* Tetrahedra are only ever split. */

    bool *is_named = NEW(bool, mesh->source_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        is_named[mesh_source_cell(mesh, cell)] = true;

    const double slack = 1e-9; /* For a centroid on an edge. */
    struct mesh_search *search = mesh_search_create(mesh);
    json_t *pairs = json_array();
    for (int part = 0; part < original->cell_count; part++) {
        int source = mesh_source_cell(original, part);
        if (is_named[source])
            continue;
        double centroid[3];
        mesh_cell_centroid(original, part, centroid);
        int holder = mesh_search_locate(search, centroid, slack);
        if (holder < 0)
            continue;
        json_array_append_new(pairs, json_pack("[ii]", source, holder));
        is_named[source] = true;
    }
    mesh_search_destroy(search);
    free(is_named);

    report->mesh.active_cells += (int)json_array_size(pairs);
    if (json_array_size(pairs) > 0)
        report_attach(report, &overlay_section, pairs);
    else
        json_decref(pairs);
}
