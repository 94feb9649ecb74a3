/* Each cell gets a hash of all that it has: properties, sources, and the values of formulas. A
 * formula that varies within a cell has no value there, so it is no reason for a seam. */
#include "accuracy/seams.h"

#include "accuracy/cell_formulas.h"
#include "base/memory.h"

#include <stdint.h>

/* The finaliser of SplitMix64, by which every bit of the value affects every bit of the hash. */
static void mix(uint64_t *hash, double value)
{
    uint64_t bits = 1;
    value += 0; /* Turns -0 into 0. */
    if (!isnan(value))
        memcpy(&bits, &value, sizeof bits);
    uint64_t z = (*hash + 0x9e3779b97f4a7c15U) ^ bits;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    *hash = z ^ z >> 31;
}

static void mix_formula(uint64_t *hash, const struct field *field, const struct mesh *mesh,
                        int cell)
{
    if (field->formula)
        mix(hash, cell_formula_value(field, mesh, cell, WHOLE_CELL));
}

static uint64_t hash_properties(const struct model *model, const struct cell_formulas *permeability,
                                int cell)
{
    uint64_t hash = 0;
    if (model->cell_tensor)
        mix(&hash, model->cell_tensor[cell]);
    const struct field *fields[MAX_TENSOR_FIELDS];
    int count = cell_formulas_list(permeability, cell, fields);
    for (int i = 0; i < count; i++)
        mix_formula(&hash, fields[i], model->mesh, cell);
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++) {
        size_t components = cell_properties[p].components;
        for (size_t i = 0; model->values[p] && i < components; i++)
            mix(&hash, model->values[p][cell * components + i]);
    }
    return hash;
}

/* A well that is given by its cells is found again through the user's cells, which must therefore
 * stay whole. */
static bool needs_source_cells(const struct job *job)
{
    for (int w = 0; w < job->well_count; w++)
        if (job->wells[w].completion_count > 0)
            return true;
    return false;
}

bool *seams_find(const struct job *job, const struct model *model, const struct labels *labels)
{
    const struct mesh *mesh = model->mesh;
    bool *is_seam = NEW(bool, mesh->faces.count);
    if (mesh->dimension == 3)
        return is_seam; /* Nothing is flipped there. */

    uint64_t *hashes = NEW(uint64_t, mesh->cell_count);
    struct cell_formulas permeability = cell_formulas_create(&job->permeability, mesh);
    bool keeps_sources = needs_source_cells(job);
    for (int c = 0; c < mesh->cell_count; c++) {
        hashes[c] = hash_properties(model, &permeability, c);
        if (keeps_sources)
            mix(&hashes[c], mesh_source_cell(mesh, c));
    }
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        mix(&hashes[label->cell], label->source);
        mix_formula(&hashes[label->cell], &source->value, mesh, label->cell);
        mix_formula(&hashes[label->cell], &source->leakance, mesh, label->cell);
    }

    for (int face = 0; face < mesh->faces.count; face++) {
        const int *cells = mesh->faces.cells[face];
        is_seam[face] = cells[1] < 0 || hashes[cells[0]] != hashes[cells[1]];
    }
    FOR_LABELS (boundary_label, label, labels, LABEL_BOUNDARY)
        is_seam[mesh->faces.of_cell[mesh_first_side(mesh, label->cell) + label->face]] = true;
    free(permeability.entries);
    free(hashes);
    return is_seam;
}
