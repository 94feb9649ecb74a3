/* What heads, conductivities, schedules, completions and decks come to in SI units. */
#include "documents.h"

#include "job/date.h"
#include "job/read.h"

static const double origin[3] = {0};

/* Takes over the document. */
static struct job *read_valid(json_t *document, bool is_deck_applied)
{
    struct findings findings = {0};
    struct job *job = job_read_document(document, is_deck_applied, &findings);
    if (!job)
        fail_msg("%s", json_dumps(findings.errors, 0));
    findings_clear(&findings);
    json_decref(document);
    return job;
}

static void converts_conductivity_with_the_fluid(void **state)
{
    (void)state;
    struct job *job = read_valid(
        changed_job("{'fluid': null, 'permeability': null, 'conductivity': '9.80665 m/s'}"), false);
    assert_true(job->uses_heads && job->permeability.is_conductivity);
    assert_near(job->permeability.tensors->entries[0][0].value, 1e-6, 1e-20);
    job_destroy(job);

    job = read_valid(changed_job("{'fluid': {'viscosity': '4 cP', 'density': 800}, 'gravity': [0,"
                                 " -10], 'permeability': null, 'conductivity': {'principal':"
                                 " [{'formula': 'x', 'unit': 'mm/s'}, 1e-3], 'angle': '90 deg'}}"),
                     false);
    double k[3][3];
    tensor_at(job->permeability.tensors, 2, (double[]){3, 0, 0}, k);
    assert_near(job->permeability.scale, 5e-7, 1e-20);
    assert_near(k[0][0], 5e-10, 1e-23);
    assert_near(k[1][1], 15e-10, 1e-23);
    job_destroy(job);
}

static void measures_heads_against_gravity(void **state)
{
    (void)state;
    const double point[3] = {5, 10, 0};
    struct job *job = read_valid(changed_job("{'boundaries': [{'head': '100 ft'}]}"), false);
    struct head_scale scale = job_head_scale(job);
    assert_true(job->boundaries->is_head);
    assert_near(job->boundaries->value.value, 30.48, 1e-13);
    assert_near(job_head_to_pressure(&scale, 2, point), 19613.3, 1e-9);
    job_destroy(job);

    job = read_valid(changed_job("{'boundaries': [{'head': 1}], 'gravity': [-6, -8]}"), false);
    scale = job_head_scale(job);
    assert_near(job_head_to_pressure(&scale, 12, point), 1e4, 1e-9);
    assert_near(job_pressure_to_head(&scale, 1e4, point), 12, 1e-13);
    job_destroy(job);
}

static void follows_schedules(void **state)
{
    (void)state;
    struct job *job = read_valid(
        changed_job("{'time': {'outputs': ['1 h']}, 'initial': 'STEADY', 'specific_storage': 1e-5,"
                    " 'wells': [{'at': [1, 1], 'radius': 0.1, 'rate': {'schedule': [['1 min', -2],"
                    " [100, {'formula': 'sqrt(t)'}], ['1 h', 7]]}}], 'boundaries': [{'pressure':"
                    " {'schedule': [[0, 1], [30, 2], [60, {'formula': 'tan(x)'}]]}}]}"),
        false);
    const struct field *rate = &job->wells->control;
    assert_near(field_at(rate, origin), 0, 0);
    assert_near(field_before_time(rate, origin, 0), 0, 0);
    assert_near(field_before_time(rate, origin, 60), 0, 0);
    assert_near(field_at_time(rate, origin, 60), -2, 0);
    assert_near(field_at_time(rate, origin, 400), 20, 1e-14);
    assert_near(field_before_time(rate, origin, 3600), 60, 1e-14);
    assert_near(field_at_time(rate, origin, 1e9), 7, 0);
    assert_true(field_varies_in_time(rate) && !field_varies_in_space(rate));
    assert_true(field_varies_in_space(&job->boundaries->value));
    assert_false(field_varies_in_time(&job->boundaries->value.entries[2].value));

    int count;
    double *times = job_change_times(job, &count);
    assert_int_equal(count, 3);
    assert_true(times[0] == 30 && times[1] == 60 && times[2] == 100);
    free(times);
    job_destroy(job);
}

static void completions_default_to_their_well(void **state)
{
    (void)state;
    struct job *job = read_valid(
        changed_job("{'wells': [{'radius': 0.1, 'skin': 2, 'head': 1, 'cells': [[1, 2], {'cell':"
                    " [3, 1], 'skin': 0, 'kh': '1000 mD m', 'direction': 'Y'}]}]}"),
        false);
    const struct completion *plain = &job->wells->completions[0];
    const struct completion *full = &job->wells->completions[1];
    assert_true(job->wells->is_pressure && job->wells->is_head && job->wells->crossflow);
    assert_true(plain->cell[1] == 2 && plain->cell[2] == 1 && plain->direction == 2);
    assert_true(plain->skin == 2 && plain->radius == 0.1 && plain->multiplier == 1);
    assert_true(full->skin == 0 && full->direction == 1);
    assert_near(full->kh, 9.869233e-13, 1e-19);
    job_destroy(job);
}

static struct job *complete(const char *given)
{
    json_t *from_deck =
        parse("{'fluid': {'viscosity': 5e-4, 'density': 990, 'law': 'barus', 'beta': 1e-9},"
              " 'gravity': [0, 0, -9.8], 'mean_pressure': 2e7, 'pseudo_steady': true,"
              " 'compressibility': 1e-9, 'initial': {'pressure': 1e7}, 'wells': [{'name': 'P',"
              " 'rate': -0.1, 'cells': [{'cell': [1, 2, 3], 'index': 1e-12}]}]}");
    struct job *job = read_valid(parse(given), false);
    struct job *completed = read_valid(job_merge_deck(job, from_deck), true);
    json_decref(from_deck);
    job_destroy(job);

    /* Other ranks read what this one writes. */
    struct job *copy = read_valid(job_to_json(completed), false);
    json_t *sent = job_to_json(completed);
    json_t *received = job_to_json(copy);
    assert_true(json_equal(sent, received));
    assert_true(copy->permeability.scale == completed->permeability.scale);
    json_decref(sent);
    json_decref(received);
    job_destroy(copy);
    return completed;
}

static void job_overrides_its_deck(void **state)
{
    (void)state;
    struct job *job = read_valid(parse("{'deck': {'file': 'A.DATA'}}"), false);
    assert_true(job->formulation == FORMULATION_TPFA && job->mesh.kind == MESH_FILE);
    assert_string_equal(job->mesh.file.reference, "A.DATA");
    json_t *written = job_to_json(job);
    assert_null(json_object_get(written, "fluid"));
    json_decref(written);
    job_destroy(job);

    job = complete("{'deck': {'file': 'A.DATA'}}");
    assert_true(job->well_count == 1 && job->pseudo_steady && job->fluid.beta == 1e-9);
    assert_true(job->compressibility == 0 && job->initial.kind == INITIAL_NONE);
    job_destroy(job);

    job = complete("{'deck': {'file': 'A.DATA'}, 'wells': [], 'mean_head': 5, 'conductivity': 1e-5,"
                   " 'fluid': {'law': 'constant', 'density': null}, 'formulation': 'rt0'}");
    assert_true(job->well_count == 0 && job->mean_pressure == 5 && job->fluid.beta == 0);
    assert_true(job->formulation == FORMULATION_RT0);
    assert_near(job->permeability.scale, 5e-4 / (990 * 9.8), 1e-20);
    job_destroy(job);

    job = complete("{'deck': {'file': 'A.DATA'}, 'time': {'outputs': [1]}}");
    assert_true(!job->pseudo_steady && job->compressibility == 1e-9);
    assert_true(job->initial.kind == INITIAL_GIVEN);
    job_destroy(job);
}

static void reads_dates(void **state)
{
    (void)state;
    for (const char *const *text = WORDS("2020-07-31", "2020/7/31", "31 JUL 2020", "31 'JLY' 2020",
                                         " 31-July-2020", "2020-jul-31");
         *text; text++) {
        struct date date = {0};
        assert_true(date_read(*text, &date));
        assert_true(date.year == 2020 && date.month == 7 && date.day == 31);
    }
    for (const char *const *text =
             WORDS("", "2020", "7/31/2020", "31 JU 2020", "31 JUN 2020", "1 JAN 20", "1900-02-29");
         *text; text++) {
        struct date date = {0};
        assert_false(date_read(*text, &date));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(converts_conductivity_with_the_fluid),
        cmocka_unit_test(measures_heads_against_gravity),
        cmocka_unit_test(follows_schedules),
        cmocka_unit_test(completions_default_to_their_well),
        cmocka_unit_test(job_overrides_its_deck),
        cmocka_unit_test(reads_dates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
