/* Values that may be formulas or schedules. */
#include "job/keys/key.h"

#include "base/memory.h"
#include "job/formula.h"

#include <math.h>
#include <string.h>

static struct formula *read_formula(struct job *job, struct node node, unsigned flags)
{
    if (!json_is_string(node.value)) {
        if (node.value)
            node_refuse(node, "Give a formula in x, y and z as text, such as \"x < 10\".");
        return NULL;
    }

    struct error err;
    struct formula *formula = job_compile(job, json_string_value(node.value), &err);
    if (!formula) {
        refuse_with(node, &err);
        return NULL;
    }

    if (formula_uses_time(formula) && !(flags & KEY_IN_TIME))
        node_refuse(node, "This formula cannot use the time t. Only a rate, pressure, head, flux "
                          "or recharge of a boundary, source or well may change in time.");
    else if (formula_uses_time(formula) && !job_gives(job, "time"))
        node_refuse(node, "The formula uses the time t, but the job is steady. Give \"time\": "
                          "{\"outputs\": [...]}, or take t out.");
    else if (formula_uses_position(formula) && (flags & KEY_UNIFORM))
        node_refuse(node, "This is one value for the whole entry, so its formula may use t, but "
                          "not x, y or z.");
    return formula;
}

/* In 2D a rate may be given per metre of thickness. That is noted, to be checked with the mesh. */
static enum quantity allow_planar_rate(struct job *job, struct node text, bool is_unit,
                                       enum quantity quantity)
{
    if (quantity != QUANTITY_RATE || !json_is_string(text.value))
        return quantity;

    int (*read)(const char *, enum quantity, double *, struct error *) =
        is_unit ? units_size : units_read;
    const char *typed = json_string_value(text.value);
    struct error err;
    double value;
    if (read(typed, QUANTITY_RATE, &value, &err) == 0 ||
        read(typed, QUANTITY_RATE_PER_LENGTH, &value, &err) < 0)
        return quantity;
    job->planar_rate = job_keep_text(job, text.pointer);
    return QUANTITY_RATE_PER_LENGTH;
}

static bool read_formula_field(struct job *job, struct node node, enum quantity quantity,
                               unsigned flags, struct field *field)
{
    node_keys(node, WORDS("formula", "unit"));
    struct node text = node_required(node, "formula", "a formula in x, y and z");
    struct node unit = node_member(node, "unit");
    struct field given = {.value = 1, .formula = read_formula(job, text, flags)};
    read_unit(unit, allow_planar_rate(job, unit, true, quantity), &given.value);
    if (!given.formula)
        return false;

    if (formula_is_constant(given.formula))
        given = (struct field){.value = field_at(&given, (double[3]){0})};
    if (!isfinite(given.value)) {
        node_refuse(text, "The formula's value is not a finite number.");
        return false;
    }
    *field = given;
    return true;
}

/* Whether text that is no quantity would do as a formula that varies. */
static bool is_bare_formula(const char *text, enum quantity quantity)
{
    struct error err;
    double value;
    if (!strpbrk(text, "xyzt") || units_read(text, quantity, &value, &err) == 0)
        return false;
    struct formula *formula = formula_compile(text, &err);
    bool varies = formula && !formula_is_constant(formula);
    formula_destroy(formula);
    return varies;
}

/* A quantity or a formula. */
static bool read_unscheduled(struct job *job, struct node node, enum quantity quantity,
                             unsigned flags, struct field *field)
{
    if (node_member(node, "schedule").value) {
        node_refuse(node, "This cannot be a schedule. Only a rate, pressure, head, flux or "
                          "recharge of a boundary, source or well can, and only as a whole.");
        return false;
    }
    if (json_is_object(node.value))
        return read_formula_field(job, node, quantity, flags, field);

    quantity = allow_planar_rate(job, node, false, quantity);
    const char *text = json_string_value(node.value);
    if (text && !findings_are_full(node.findings) && is_bare_formula(text, quantity)) {
        node_refuse(node, "Write a formula as {\"formula\": \"%.200s\"}.", text);
        return false;
    }
    if (flags & KEY_POSITIVE)
        return read_positive(node, quantity, &field->value);
    return read_quantity(node, quantity, &field->value);
}

bool read_field(struct job *job, struct node node, enum quantity quantity, struct field *field)
{
    return read_unscheduled(job, node, quantity, 0, field);
}

/* Reads [time, value]. `previous` is the time of the entry before, or negative for the first. */
static bool read_entry(struct job *job, struct node pair, const struct key *key, double previous,
                       struct schedule_entry *entry)
{
    if (!node_list(pair, 2, 2, "items, a time and the value from then on"))
        return false;
    struct node time = node_item(pair, 0);
    bool has_time = read_quantity(time, QUANTITY_TIME, &entry->time);
    bool has_value =
        read_unscheduled(job, node_item(pair, 1), key->quantity, key->flags, &entry->value);
    if (!has_time)
        return false;

    if (entry->time < 0)
        node_refuse(time, "The run starts at 0, so a time cannot be negative.");
    else if (entry->time <= previous)
        node_refuse(time, "The times must rise, but this is %g s and the one before it %g s.",
                    entry->time, previous);
    return has_value;
}

static void read_schedule(struct job *job, struct node node, const struct key *key,
                          struct field *field)
{
    node_keys(node, WORDS("schedule"));
    struct node list = node_member(node, "schedule");
    if (!job_gives(job, "time"))
        node_refuse(list, "A steady job cannot have a schedule. Give \"time\": {\"outputs\": "
                          "[...]}, or give one value here.");

    /* The first slot is kept for a flow of 0 until the first entry. */
    int count = node_list(list, 1, JOB_MAX_SCHEDULE, "pairs such as [\"1 day\", value]");
    struct schedule_entry *entries = job_allocate(job, count + 1, sizeof *entries);
    int good = 0;
    for (int i = 0; i < count; i++) {
        double previous = i > 0 ? entries[i].time : -1;
        good += read_entry(job, node_item(list, i), key, previous, &entries[i + 1]);
    }
    if (count == 0 || good < count)
        return;

    bool starts_late = entries[1].time > 0;
    if (starts_late && (key->quantity == QUANTITY_PRESSURE || key->quantity == QUANTITY_HEAD))
        node_refuse(node_item(node_item(list, 0), 0),
                    "Nothing gives the value before this time. Start the schedule at 0.");
    entries += starts_late ? 0 : 1;
    *field = entries[0].value;
    field->entries = entries;
    field->entry_count = count + (starts_late ? 1 : 0);
}

static void read_field_key(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct field *field = key_value(key, owner);
    if ((key->flags & KEY_IN_TIME) && node_member(node, "schedule").value)
        read_schedule(job, node, key, field);
    else
        read_unscheduled(job, node, key->quantity, key->flags, field);
}

/* Writes "FACTOR*(FORMULA)", with only the digits that the factor needs. */
static json_t *write_scaled(double factor, const char *formula)
{
    char *number = memory_format("%.15g", factor);
    json_t *text = strtod(number, NULL) == factor ? json_sprintf("%s*(%s)", number, formula)
                                                  : json_sprintf("%.17g*(%s)", factor, formula);
    free(number);
    return text;
}

json_t *write_field(const struct field *field)
{
    if (!field->formula)
        return json_real(field->value);
    const char *text = formula_text(field->formula);
    json_t *formula = field->value == 1 ? json_string(text) : write_scaled(field->value, text);
    return json_pack("{so}", "formula", formula);
}

static json_t *write_field_key(const struct key *key, const void *owner, const json_t *given)
{
    const struct field *field = key_value(key, owner);
    if (field->entry_count == 0)
        return write_field(field);

    /* An entry that was added at time 0 is left out again. */
    int first = field->entry_count - (int)json_array_size(json_object_get(given, "schedule"));
    json_t *list = json_array();
    for (int i = first; i < field->entry_count; i++) {
        const struct schedule_entry *entry = &field->entries[i];
        json_array_append_new(list, json_pack("[fo]", entry->time, write_field(&entry->value)));
    }
    return json_pack("{so}", "schedule", list);
}

static json_t *describe_formula(const struct key *key, json_t *definitions)
{
    (void)key;
    return schema_define(definitions, "formula",
                         json_pack("{ss ss si si}", "type", "string", "description",
                                   "An expression in x, y and z, in metres, and t, in seconds.",
                                   "minLength", 1, "maxLength", FORMULA_MAX_LENGTH));
}

json_t *describe_field(json_t *definitions)
{
    json_t *unit = json_pack("{ss ss}", "type", "string", "description",
                             "The unit of the formula's value; SI by default.");
    json_t *formula = json_pack("{ss s[s] sb s{so so}}", "type", "object", "required", "formula",
                                "additionalProperties", false, "properties", "formula",
                                describe_formula(NULL, definitions), "unit", unit);
    json_t *field = schema_either(key_quantity.describe(NULL, definitions), formula);
    json_object_set_new(field, "description", json_string("A quantity, or a formula."));
    return schema_define(definitions, "field", field);
}

static json_t *describe_field_key(const struct key *key, json_t *definitions)
{
    if (!(key->flags & KEY_IN_TIME))
        return describe_field(definitions);

    json_t *pairs =
        schema_list(schema_list(describe_field(definitions), 2, 2), 1, JOB_MAX_SCHEDULE);
    json_object_set_new(pairs, "description",
                        json_string("Pairs of a time and the value that holds from then on."));
    json_t *schedule = json_pack("{ss s[s] sb s{so}}", "type", "object", "required", "schedule",
                                 "additionalProperties", false, "properties", "schedule", pairs);
    return schema_define(definitions, "field_in_time",
                         schema_either(describe_field(definitions), schedule));
}

const struct key_type key_field = {read_field_key, write_field_key, describe_field_key};

/* Its unit depends on whether it stands beside a head or a pressure, which is read first. */
static void read_leakance(struct job *job, struct node node, const struct key *key, void *owner)
{
    bool is_head = *(const bool *)((const char *)owner + key->second_offset);
    enum quantity quantity = is_head ? QUANTITY_HEAD_LEAKANCE : QUANTITY_PRESSURE_LEAKANCE;
    struct field *field = key_value(key, owner);
    bool is_read = read_unscheduled(job, node, quantity, KEY_POSITIVE, field);
    if (is_read && !field->formula && field->value <= 0)
        node_refuse(node, "Give a leakance greater than 0.");
}

const struct key_type key_leakance = {read_leakance, write_field_key, describe_field_key};

static void read_fields(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct vector_field *vector = key_value(key, owner);
    vector->count = node_list(node, 2, 3, "components, one for each axis");
    for (int d = 0; d < vector->count; d++)
        read_field(job, node_item(node, d), key->quantity, &vector->at[d]);
}

json_t *write_fields(const struct field *fields, int count)
{
    json_t *list = json_array();
    for (int d = 0; d < count; d++)
        json_array_append_new(list, write_field(&fields[d]));
    return unless_empty(list);
}

static json_t *write_fields_key(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    const struct vector_field *vector = key_value(key, owner);
    return write_fields(vector->at, vector->count);
}

json_t *describe_fields(json_t *definitions)
{
    return schema_define(definitions, "fields", schema_list(describe_field(definitions), 2, 3));
}

static json_t *describe_fields_key(const struct key *key, json_t *definitions)
{
    (void)key;
    return describe_fields(definitions);
}

const struct key_type key_fields = {read_fields, write_fields_key, describe_fields_key};

static void read_where(struct job *job, struct node node, const struct key *key, void *owner)
{
    struct formula **where = key_value(key, owner);
    *where = read_formula(job, node, 0);
}

static json_t *write_where(const struct key *key, const void *owner, const json_t *given)
{
    (void)given;
    struct formula *const *where = key_value(key, owner);
    return json_string(formula_text(*where));
}

const struct key_type key_where = {read_where, write_where, describe_formula};
