/* The "time" and "initial" of a transient job. */
#include "job/keys/key.h"

static void read_outputs(struct job *job, struct node node, const struct key *key, void *owner)
{
    (void)key;
    struct job_time *time = owner;
    time->output_count = node_list(node, 1, JOB_MAX_OUTPUTS, "times, such as [\"1 h\", \"1 day\"]");
    time->outputs = job_allocate(job, time->output_count, sizeof *time->outputs);

    for (int i = 0; i < time->output_count; i++) {
        struct node output = node_item(node, i);
        if (!read_quantity(output, QUANTITY_TIME, &time->outputs[i]))
            continue;
        if (time->outputs[i] <= 0)
            node_refuse(output, "Give a time after 0. The run starts there, in its \"initial\" "
                                "state.");
        else if (i > 0 && time->outputs[i] <= time->outputs[i - 1])
            node_refuse(output, "The times must rise, but this is %g s and the one before it %g s.",
                        time->outputs[i], time->outputs[i - 1]);
    }
}

static json_t *write_outputs(const struct key *key, const void *owner, const json_t *given)
{
    (void)key, (void)given;
    const struct job_time *time = owner;
    json_t *list = json_array();
    for (int i = 0; i < time->output_count; i++)
        json_array_append_new(list, json_real(time->outputs[i]));
    return list;
}

static json_t *describe_outputs(const struct key *key, json_t *definitions)
{
    return schema_list(key_quantity.describe(key, definitions), 1, JOB_MAX_OUTPUTS);
}

static const struct key_type key_outputs = {read_outputs, write_outputs, describe_outputs};

static const struct key time_keys[] = {
    {"outputs", &key_outputs, offsetof(struct job_time, outputs),
     "The times to report, rising. The run starts at 0 and ends at the last.",
     .required = "the times to report, such as [\"1 h\", \"1 day\"]"},
    {"tolerance", &key_quantity, offsetof(struct job_time, tolerance),
     "On the relative local error of a step.", KEY_DEFAULTED, .quantity = QUANTITY_RATIO,
     .fallback = JOB_DEFAULT_TIME_TOLERANCE},
    {0},
};

static void finish_time(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    const struct job_time *time = owner;
    if (time->tolerance <= 0 || time->tolerance >= 1)
        node_refuse(node_member(node, "tolerance"),
                    "Give a tolerance between 0 and 1; the default is %g.",
                    JOB_DEFAULT_TIME_TOLERANCE);
}

const struct section time_section = {time_keys, .finish = finish_time};

static const struct key initial_keys[] = {
    {"pressure", &key_field, offsetof(struct job_initial, value), .one_of = 1,
     .quantity = QUANTITY_PRESSURE},
    {"head", &key_field, offsetof(struct job_initial, value), .one_of = 1,
     .mark = MARK(struct job_initial, is_head), .quantity = QUANTITY_HEAD},
    {0},
};

static const struct section initial_section = {initial_keys};

static void read_initial(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct job_initial *initial = key_value(key, owner);
    if (json_is_object(node.value)) {
        initial->kind = INITIAL_GIVEN;
        section_read(job, node, &initial_section, initial);
    } else if (node_is_word(node, "steady")) {
        initial->kind = INITIAL_STEADY;
    } else if (node.value) {
        node_refuse(node, "Give {\"pressure\": ...}, {\"head\": ...} or \"steady\".");
    }
    if (!job_gives(job, "time"))
        initial->kind = INITIAL_NONE;
}

static json_t *write_initial(const struct key *key, const void *owner, const json_t *given)
{
    if (json_is_object(given))
        return section_write(&initial_section, key_value(key, owner), given);
    return json_string("steady");
}

static json_t *describe_initial(const struct key *key, json_t *definitions)
{
    (void)key;
    const struct key steady = {.words = WORDS("steady")};
    return schema_either(key_choice.describe(&steady, definitions),
                         section_describe(&initial_section, definitions));
}

const struct key_type key_initial = {read_initial, write_initial, describe_initial};
