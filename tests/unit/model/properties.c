/* Porosity, thickness, storage and conductivity in each of their forms, on a box of 4 x 2 cells. */
#include "base/file.h"
#include "documents.h"
#include "job/read.h"
#include "model/model.h"

#include <unistd.h>

#define TRANSIENT "'time': {'outputs': [1]}, 'initial': {'pressure': 0}"

struct loaded {
    struct job *job;
    struct model *model;
    struct findings findings;
};

/* The job may name the file "f", which holds the text. */
static struct loaded load(const char *changes, const char *text)
{
    char folder[] = "/tmp/porebound-model-XXXXXX";
    assert_non_null(mkdtemp(folder));
    char *path = memory_format("%s/f", folder);
    FILE *stream = fopen(path, "w");
    fputs(text, stream);
    fclose(stream);
    free(path);

    struct loaded loaded = {0};
    json_t *document = changed_job(changes);
    if (json_object_get(document, "conductivity"))
        json_object_del(document, "permeability");
    loaded.job = job_read_document(document, false, &loaded.findings);
    json_decref(document);
    if (!loaded.job)
        fail_msg("%s: %s", changes, json_dumps(loaded.findings.errors, 0));
    loaded.model = model_load(loaded.job, &(struct inputs){folder}, &loaded.findings);

    struct error err;
    assert_int_equal(file_remove_tree(folder, &err), 0);
    return loaded;
}

static void unload(struct loaded *loaded)
{
    model_destroy(loaded->model);
    job_destroy(loaded->job);
    findings_clear(&loaded->findings);
}

/* Checks the first component of the property in the user's cell of that number. */
static void check(const char *changes, const char *text, enum cell_property property, int source,
                  double expected)
{
    struct loaded loaded = load(changes, text);
    if (!loaded.model) {
        fail_msg("%s: %s", changes, json_dumps(loaded.findings.errors, 0));
        return;
    }
    const struct model *model = loaded.model;
    int cell = 0;
    while (mesh_source_cell(model->mesh, cell) != source)
        cell++;
    double found = model->values[property][cell * cell_properties[property].components];
    assert_near(found, expected, 1e-6 * expected);
    unload(&loaded);
}

static void check_refusal(const char *changes, const char *text, const char *pointer,
                          const char *says)
{
    struct loaded loaded = load(changes, text);
    assert_null(loaded.model);
    assert_mistake(&loaded.findings, 0, pointer, says);
    unload(&loaded);
}

static const char percentages[] = "k,phi\n1,11\n1,12\n1,13\n1,14\n1,15\n1,16\n1,17\n1,18\n";

static void porosity_comes_in_every_form(void **state)
{
    (void)state;
    check("{'porosity': '20 %'}", "", CELL_POROSITY, 3, 0.2);
    check("{'porosity': {'formula': 'x / 10'}, 'formulation': 'tpfa'}", "", CELL_POROSITY, 5,
          0.375);
    check("{'porosity': {'file': 'f', 'unit': '%'}}", percentages, CELL_POROSITY, 6, 0.17);
    check("{'porosity': {'file': 'f'}}", "Porosity (%)\n1\n2\n3\n4\n5\n6\n7\n8", CELL_POROSITY, 1,
          0.02);
    check("{'porosity': {'file': 'f'}}", "1%;2%;3%;4%\n5%;6,5%;7%;8%", CELL_POROSITY, 1, 0.065);
    check("{'porosity': {'file': 'f'}}", "PORO\n3*0.1 0.3 4*0.2 /\n", CELL_POROSITY, 3, 0.3);
    check("{'porosity': {'file': 'f', 'array': 'k', 'unit': '%'}}", percentages, CELL_POROSITY, 6,
          0.01);
}

static void storage_follows_from_either_pair(void **state)
{
    (void)state;
    check("{'porosity': 0.25, 'compressibility': 1e-9, " TRANSIENT "}", "", CELL_STORAGE, 0,
          2.5e-10);
    check("{'specific_storage': {'file': 'f'}, " TRANSIENT "}",
          "Ss (1/ft)\n1e-6\n2e-6\n3e-6\n4e-6\n5e-6\n6e-6\n7e-6\n8e-6", CELL_STORAGE, 7,
          8e-6 / 0.3048 / (1000 * 9.80665));
}

static void a_conductivity_becomes_a_permeability(void **state)
{
    (void)state;
    double per_metre_a_day = 1e-3 / (1000 * 9.80665) / 86400;
    check("{'conductivity': '5 m/day', 'formulation': 'mimetic'}", "", CELL_PERMEABILITY, 0,
          5 * per_metre_a_day);
    check("{'conductivity': {'file': 'f'}}", "K_m_per_day\n1\n2\n3\n4\n5\n6\n7\n8",
          CELL_PERMEABILITY, 2, 3 * per_metre_a_day);

    /* In plan, the vertical conductivity has no part. */
    struct loaded plan =
        load("{'conductivity': {'file': 'f'}, 'thickness': 2}",
             "hk,vk\n.1,.01\n.1,.01\n.1,.01\n.1,.01\n.1,.01\n.1,.01\n.1,.01\n.1,.01");
    const double *k = plan.model->values[CELL_PERMEABILITY];
    assert_near(k[1], k[0], 0);
    unload(&plan);
}

static void a_cell_with_no_thickness_is_left_out(void **state)
{
    (void)state;
    const char *changes = "{'thickness': {'file': 'f'}, 'porosity': {'formula': 'x < 7.5 ? x / 10 "
                          ": 9'}, 'formulation': 'tpfa'}";
    const char *text = "thickness (ft)\n10\n20\n30\nnan\n50\n60\n70\n0";
    check(changes, text, CELL_THICKNESS, 4, 50 * 0.3048);
    check(changes, text, CELL_POROSITY, 4, 0.125);

    struct loaded loaded = load(changes, text);
    assert_int_equal(loaded.model->mesh->cell_count, 6);
    assert_null(loaded.model->cell_tensor);
    unload(&loaded);
}

static void a_bad_value_is_refused_with_its_cell(void **state)
{
    (void)state;
    check_refusal("{'porosity': {'file': 'f'}}", percentages, "/porosity",
                  "is 11. That looks like a percentage");
    check_refusal("{'porosity': {'formula': '0.2 - y / 10'}, 'formulation': 'tpfa'}", "",
                  "/porosity", "cell (1, 2), near (1.25, 3.75, 0), is -0.175");
    check_refusal("{'thickness': {'file': 'f'}}", "i,j,b\n1,1,5", "/thickness",
                  "f: No thickness is given for cell (2, 1)");
    check_refusal("{'permeability': {'formula': '1e-12 * (5 - x)'}, 'formulation': 'tpfa'}", "",
                  "/permeability", "cell (3, 1)");
    check_refusal("{'conductivity': {'file': 'f'}}", "PERMX\n8*100 /\n", "/conductivity/file",
                  "as \"permeability\"");
}

static void children_inherit_every_property(void **state)
{
    (void)state;
    struct loaded loaded =
        load("{'porosity': {'file': 'f', 'unit': '%'}, 'thickness': 3}", percentages);
    struct mesh *mesh = mesh_box(2, (double[]){0, 0}, (double[]){1, 1}, (int[]){1, 1}, false);
    struct model *fine = model_inherit(loaded.model, mesh, (int[]){15, 2});
    assert_near(fine->values[CELL_POROSITY][0], 0.18, 1e-15);
    assert_near(fine->values[CELL_POROSITY][1], 0.12, 1e-15);
    assert_near(fine->values[CELL_THICKNESS][1], 3, 0);
    assert_non_null(fine->cell_tensor);
    assert_null(fine->values[CELL_STORAGE]);
    model_destroy(fine);
    unload(&loaded);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(porosity_comes_in_every_form),
        cmocka_unit_test(storage_follows_from_either_pair),
        cmocka_unit_test(a_conductivity_becomes_a_permeability),
        cmocka_unit_test(a_cell_with_no_thickness_is_left_out),
        cmocka_unit_test(a_bad_value_is_refused_with_its_cell),
        cmocka_unit_test(children_inherit_every_property),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
