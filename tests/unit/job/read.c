/* What valid jobs mean: defaults, tensors, warnings, sizes, files, and the way back to JSON. */
#include "documents.h"

#include "job/check.h"
#include "job/files.h"
#include "job/read.h"
#include "job/size.h"

static struct job *read_document(json_t *document)
{
    struct findings findings = {0};
    struct job *job = job_read_document(document, false, &findings);
    if (!job)
        fail_msg("%s", json_dumps(findings.errors, 0));
    findings_clear(&findings);
    json_decref(document);
    return job;
}

static void fills_in_defaults(void **state)
{
    (void)state;
    struct job *job = read_document(changed_job(
        "{'formulation': 'VMS', 'permeability': '1 um2', 'mesh': {'file': 'a.msh'}, 'boundaries':"
        " [{'pressure': '1 bar'}, {'on': ['top', 7], 'flux': {'formula': 'X', 'unit': 'mm/s'}}]}"));
    assert_json(job_to_json(job),
                "{'formulation': 'vms', 'mesh': {'file': 'a.msh'}, 'permeability': 1e-12, 'fluid':"
                " {'viscosity': 0.001, 'law': 'constant', 'beta': 0.0, 'reference_pressure': 0.0},"
                " 'boundaries': [{'name': 'all', 'on': 'all', 'pressure': 1e5}, {'name': 'top+7',"
                " 'on': ['top', '7'], 'flux': {'formula': '0.001*(x)'}}], 'bounds': 'auto',"
                " 'solver': {'method': 'auto', 'vi': 'semismooth', 'linear': 'auto',"
                " 'tolerance': 1e-8}, 'resources': {'priority': 0}}");
    job_destroy(job);
}

/* Between them these use every key. They are already in SI units. */
static const char *const full_jobs[] = {
    "{'name': 'n', 'description': 'd', 'mean_pressure': 1.0, 'probes': {'p': [1.0, 2.0]},"
    " 'body_force': [1.0, {'formula': 'y'}], 'bounds': {'upper': {'formula': 'x'}},"
    " 'exact': {'pressure': 1.0, 'velocity': [0.0, 1.0]}, 'accuracy': {'estimate': true},"
    " 'permeability': [[2.0, {'formula': 'x'}], [{'formula': 'x'}, 3.0]],"
    " 'sources': [{'rate': 1.0, 'in': 'all', 'where': 'x<1'}, {'value': 2.0, 'in': 'all'}],"
    " 'wells': [{'name': 'w', 'at': [1.0, 1.0], 'radius': 0.1, 'rate': -1.0}],"
    " 'resources': {'ranks': 2, 'time_limit': 60.0, 'memory': 1e9, 'priority': -3}}",
    "{'mesh': {'file': 'g', 'unit': 'ft', 'layers': [2, 3], 'includes': {'a': 'b'},"
    " 'regions': 'SATNUM'}, 'permeability': {'file': 'k.csv', 'unit': 'mD'}, 'wells': [{'name':"
    " 'w', 'path': [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0]], 'radius': 0.1, 'pressure': 1.0}]}",
    "{'mesh': {'file': 'a.vtu'}, 'permeability': {'array': 'k', 'unit': 'mD'}}",
    "{'mesh': {'type': 'shape', 'cells': 99, 'align': false, 'outline': {'name': 'xmin',"
    " 'polygon': [[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]]}, 'regions': [{'name': 'r', 'circle':"
    " {'center': [0.0, 0.0], 'radius': 1.0}}]}, 'accuracy': {'target': 0.1, 'max_cells': 500},"
    " 'permeability': {'regions': {'xmin': [1.0, 2.0], 'r': 0.0}}}",
    "{'mesh': {'type': 'shape', 'cells': 99, 'align': true, 'outline': {'name': 'xmin', 'box':"
    " {'origin': [0.0, 0.0, 0.0], 'size': [4.0, 4.0, 4.0]}}, 'holes': [{'name': 'h',"
    " 'cylinder': {'center': [2.0, 2.0, 0.0], 'radius': 1.0, 'axis': [0.0, 0.0, 4.0]}}]},"
    " 'permeability': {'principal': [1.0, 2.0, 3.0], 'angle': 0.1, 'dip': 0.2, 'roll': 0.3}}",
    "{'permeability': null, 'conductivity': [1e-4, {'formula': 'x'}], 'thickness': 5.0,"
    " 'specific_storage': {'file': 's.csv', 'unit': '1/ft', 'array': 'ss'}, 'initial': {'head': "
    "1.0},"
    " 'time': {'outputs': [1.0, 2.0], 'tolerance': 0.01}, 'bounds': {'lower_head': 0.0},"
    " 'sources': [{'name': 'rain', 'recharge': {'schedule': [[1.0, {'formula': 't*x'}]]},"
    " 'in': 'all'}, {'head': 1.0, 'leakance': 2.0, 'drain': true, 'in': 'all'}], 'boundaries':"
    " [{'name': 'a', 'on': 'xmin', 'rate': 1.0, 'inner': true}, {'name': 'b', 'on': 'xmax',"
    " 'pressure': 1.0, 'leakance': 3.0}], 'exact': {'head': 2.0}}",
    "{'formulation': 'mimetic', 'porosity': 0.25, 'flow_diagnostics': true, 'mean_head': 3.0,"
    " 'pseudo_steady': true, 'wells': [{'name': 'w', 'cells': [[1, 1], {'cell': [2, 1, 1], 'index':"
    " 1.0, 'kh': 2.0, 'skin': 3.0, 'radius': 4.0, 'multiplier': 5.0, 'direction': 'x'}], 'radius':"
    " 0.1, 'skin': -1.0, 'rate': 1.0, 'head_limit': 2.0, 'reference_elevation': 0.0, 'crossflow':"
    " false}], 'particles': [{'name': 'a', 'from': 'w', 'count': 5, 'direction': 'backward',"
    " 'max_time': 9.0}, {'name': 'b', 'at': [1.0, 1.0], 'count': 1, 'direction': 'forward'}]}",
    "{'deck': {'file': 'A.DATA', 'includes': {'a': 'b'}, 'date': '2020-02-29'}, 'wells': [],"
    " 'mesh': {'coordinates': 'map'}, 'fluid': {'law': 'linear'}, 'compressibility': 1e-9,"
    " 'permeability': {'array': ['kx', 'ky', 'kz']}}",
};

static void writes_what_it_read(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(full_jobs); i++) {
        struct job *job = read_document(changed_job(full_jobs[i]));
        json_t *written = job_to_json(job), *given = parse(full_jobs[i]), *value;
        const char *key;
        json_object_foreach (given, key, value)
            if (!json_is_null(value) && !json_equal(value, json_object_get(written, key)))
                fail_msg("%s in %s", key, json_dumps(written, 0));
        json_decref(given);
        job_destroy(job);
        job_destroy(read_document(written));
    }
}

/* A job is either refused with a reason, or reads back from its own document unchanged. */
static void assert_refused_or_stable(const json_t *document)
{
    struct findings findings = {0};
    struct job *job = job_read_document(document, false, &findings);
    assert_int_equal(job == NULL, findings_failed(&findings));
    findings_clear(&findings);
    if (!job)
        return;
    assert_true(isfinite(job_size(job, 0, 0).memory));
    json_t *first = job_to_json(job);
    struct job *again = read_document(json_incref(first));
    json_t *second = job_to_json(again);
    assert_true(json_equal(first, second));
    json_decref(first);
    json_decref(second);
    job_destroy(again);
    job_destroy(job);
}

static void put_child(json_t *parent, const char *key, size_t index, json_t *value)
{
    if (key)
        json_object_set(parent, key, value);
    else
        json_array_set(parent, index, value);
}

static void replace_each_value(const json_t *document, json_t *parent, const json_t *odd)
{
    void *member = json_object_iter(parent);
    for (size_t i = 0; member || i < json_array_size(parent); i++) {
        const char *key = json_object_iter_key(member);
        json_t *child = json_incref(key ? json_object_get(parent, key) : json_array_get(parent, i));
        for (size_t n = 0; n < json_array_size(odd); n++) {
            put_child(parent, key, i, json_array_get(odd, n));
            assert_refused_or_stable(document);
        }
        put_child(parent, key, i, child);
        replace_each_value(document, child, odd);
        json_decref(child);
        member = json_object_iter_next(parent, member);
    }
}

static void takes_any_value_anywhere(void **state)
{
    (void)state;
    json_t *odd =
        parse("[null, true, 0, -1, 0.5, 1e308, 1e-320, 3000000000, '', 'all', '2', [], {},"
              " [null], [0, 0], [1, 1, 1], [[], []], [[1, 0], [0, 1]], {'formula': 'x'}]");
    for (size_t i = 0; i < COUNT_OF(full_jobs); i++) {
        json_t *document = changed_job(full_jobs[i]);
        replace_each_value(document, document, odd);
        json_decref(document);
    }
    json_decref(odd);
}

static void turns_principal_axes(void **state)
{
    (void)state;
    struct job *job = read_document(changed_job(
        "{'mesh': {'file': 'a'}, 'permeability': {'principal': [5, 2, 1], 'angle': '60 deg',"
        " 'dip': {'formula': '10*x', 'unit': 'deg'}, 'roll': 0.4}}"));
    double k[3][3], a = M_PI / 3, d = M_PI / 9, r = 0.4;
    tensor_at(job->permeability.tensors, 3, (double[]){2, 0, 0}, k);
    const double axes[2][3] = {{cos(a) * cos(d), sin(a) * cos(d), -sin(d)},
                               {cos(a) * sin(d) * sin(r) - sin(a) * cos(r),
                                sin(a) * sin(d) * sin(r) + cos(a) * cos(r), cos(d) * sin(r)}};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            assert_near(k[i][j], (i == j) + 4 * axes[0][i] * axes[0][j] + axes[1][i] * axes[1][j],
                        1e-14);
    assert_false(tensor_is_constant(job->permeability.tensors));
    job_destroy(job);
}

static void warns_of_absurd_values(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{'permeability': 100}", "\"100 mD\""},
        {"{'permeability': {'principal': [1e-12, 1e-13], 'angle': 60}}", "\"60 deg\""},
        {"{'fluid': {'viscosity': 5}}", "\"5 cP\""},
        {"{'fluid': {'viscosity': '5 Pa s'}}", NULL},
        {"{'permeability': 1e-7}", "as \"conductivity\""},
        {"{'permeability': '1e-7 m2'}", NULL},
        {"{'permeability': null, 'conductivity': 5}", "\"5 m/day\""},
        {"{'permeability': null, 'conductivity': 1e-3}", NULL},
        {"{'sources': [{'recharge': 0.001}]}", "\"0.001 m/day\""},
        {"{'compressibility': '1e-9 1/Pa'}", "the job is steady"},
        {"{}", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct findings findings = {0};
        json_t *document = changed_job(cases[i][0]);
        job_destroy(job_read_document(document, false, &findings));
        assert_null(findings.errors);
        assert_int_equal(json_array_size(findings.warnings), cases[i][1] != NULL);
        const char *message = json_get_text(json_array_get(findings.warnings, 0), "message", "");
        assert_true(!cases[i][1] || strstr(message, cases[i][1]));
        findings_clear(&findings);
        json_decref(document);
    }
}

static void finds_groups_by_name_or_number(void **state)
{
    (void)state;
    struct job *job = read_document(changed_job(
        "{'mesh': {'file': 'a'}, 'boundaries': [{'on': ['top', 4, '9', 1], 'pressure': 0}]}"));
    const struct group_label groups[] = {{"top", 4, 1}, {NULL, 9, 1}, {"rock", 1, 2}};
    struct findings findings = {0};
    assert_int_equal(job_check_mesh(job, &(struct mesh_labels){2, 3, groups}, &findings), -1);
    assert_int_equal(json_array_size(findings.errors), 1);
    assert_mistake(&findings, 0, "/boundaries/0/on/3", "It has \"top\" (4), 9.");
    findings_clear(&findings);
    job_destroy(job);
}

static void gives_ranks_only_to_large_jobs(void **state)
{
    (void)state;
    struct job *job = read_document(changed_job("{'mesh': {'file': 'a'}}"));
    struct job_size small = job_size(job, 2, 30000), large = job_size(job, 3, 1e6);
    assert_int_equal(small.ranks, 1);
    assert_true(large.ranks > 8 && large.memory > 4 * small.memory);
    job->resources.ranks = 3;
    assert_int_equal(job_size(job, 0, 0).ranks, 3);
    job_destroy(job);

    job = read_document(changed_job("{'formulation': 'tpfa'}"));
    assert_near(job_size(job, 0, 0).cells, 4 * 2, 0);
    job_destroy(job);
}

static int note_file(const struct file_mention *mention, void *list)
{
    if (mention->role == FILE_MESH && strcmp(json_string_value(mention->reference), "deck") == 0)
        json_object_set_new(mention->owner, "includes", parse("{'a/b': 'c'}"));
    return json_array_append_new(list, json_string(mention->pointer));
}

static void visits_every_file(void **state)
{
    (void)state;
    json_t *study = parse("{'job': {'mesh': {'file': 'a'}, 'permeability': {'file': 3}}, 'vary':"
                          " {'/mesh/file': ['deck']}, 'runs': [{'/permeability': {'file': 'k'}}]}");
    json_t *pointers = json_array();
    assert_int_equal(job_visit_files(study, note_file, pointers), 0);
    assert_json(pointers, "['/vary/~1mesh~1file/0', '/runs/0/~1permeability/file',"
                          " '/job/mesh/file', '/job/mesh/includes/a~1b']");
    json_decref(study);

    study = parse("{'job': {'deck': {'file': 'A', 'includes': {'a': 'b'}}, 'thickness': {'file':"
                  " 't'}, 'conductivity': {'file': 'k'}, 'specific_storage': {'file': 's'}},"
                  " 'vary': {'/porosity/file': ['p'], '/deck/file': ['B']}}");
    pointers = json_array();
    assert_int_equal(job_visit_files(study, note_file, pointers), 0);
    assert_json(pointers, "['/vary/~1porosity~1file/0', '/vary/~1deck~1file/0', '/job/deck/file',"
                          " '/job/deck/includes/a', '/job/conductivity/file',"
                          " '/job/thickness/file', '/job/specific_storage/file']");
    json_decref(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fills_in_defaults),
        cmocka_unit_test(writes_what_it_read),
        cmocka_unit_test(takes_any_value_anywhere),
        cmocka_unit_test(turns_principal_axes),
        cmocka_unit_test(warns_of_absurd_values),
        cmocka_unit_test(finds_groups_by_name_or_number),
        cmocka_unit_test(gives_ranks_only_to_large_jobs),
        cmocka_unit_test(visits_every_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
