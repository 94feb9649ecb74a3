/* The walk through the schedule: report steps, and the wells that a name stands for. */
#include "base/memory.h"
#include "formats/schedule/calendar.h"
#include "formats/schedule/keywords.h"

#include <assert.h>
#include <fnmatch.h>
#include <math.h>
#include <string.h>

void schedule_open(struct schedule *schedule, const struct deck_sections *sections,
                   const struct schedule_grid *grid, struct error *err)
{
    *schedule = (struct schedule){.sections = sections,
                                  .grid = grid,
                                  .items = {sections_find(sections, "START"), err},
                                  .well_indices = json_object(),
                                  .lists = json_object(),
                                  .history_mode = -1,
                                  .default_bhp = {NAN, NAN}};
    bool has_start = schedule->items.record && schedule->items.record->count > 0;
    schedule->start = has_start ? calendar_read(&schedule->items) : calendar_time(1983, 1, 1);
    schedule->origin = schedule->end = schedule->start;
}

void schedule_close(struct schedule *schedule)
{
    for (size_t w = 0; w < schedule->well_count; w++)
        free(schedule->wells[w].connections);
    free(schedule->wells);
    json_decref(schedule->well_indices);
    json_decref(schedule->lists);
}

bool schedule_spend(struct schedule *schedule, size_t work)
{
    schedule->work += work;
    if (schedule->work > LIMIT_SCHEDULE_WORK && !schedule->items.has_failed) {
        items_fail(&schedule->items,
                   "The schedule visits wells and connections more than %d times, which is the "
                   "limit. Shorten it with END.",
                   LIMIT_SCHEDULE_WORK);
        schedule->items.err->code = ERROR_TOO_LARGE;
    }
    return !schedule->items.has_failed;
}

static struct schedule_well *find_well(const struct schedule *schedule, const char *name)
{
    const json_t *index = json_object_get(schedule->well_indices, name);
    assert(!index || schedule->wells);
    return index ? &schedule->wells[json_integer_value(index)] : NULL;
}

static bool is_pattern(const char *name)
{
    return strpbrk(name, "*?[") != NULL;
}

/* A name that starts with a star stands for lists of wells. A backslash before it prevents that. */
static bool matches(const struct schedule *schedule, const char *pattern, const char *name)
{
    if (pattern[0] != '*' || !pattern[1])
        return fnmatch(pattern + (pattern[0] == '\\'), name, 0) == 0;
    const char *list;
    json_t *members;
    json_object_foreach (schedule->lists, list, members)
        if (fnmatch(pattern + 1, list + 1, 0) == 0 && json_object_get(members, name))
            return true;
    return false;
}

static bool names_a_list(const struct schedule *schedule, const char *pattern)
{
    const char *list;
    json_t *members;
    json_object_foreach (schedule->lists, list, members)
        if (fnmatch(pattern + 1, list + 1, 0) == 0)
            return true;
    return false;
}

static void apply_to_wells(struct schedule *schedule, int item, well_keyword *apply)
{
    const char *pattern = item_text(&schedule->items, item);
    if (!pattern) {
        items_fail(&schedule->items, "Item %d must name a well. For every well, write '*'.", item);
        return;
    }
    struct schedule_well *named = find_well(schedule, pattern);
    if (named)
        apply(schedule, named);
    else if (!is_pattern(pattern))
        items_fail(&schedule->items, "There is no well \"%.80s\". WELSPECS must name it first.",
                   pattern);
    else if (pattern[0] == '*' && pattern[1] && !names_a_list(schedule, pattern))
        items_fail(&schedule->items, "There is no list \"%.80s\". WLIST must name it first.",
                   pattern);

    size_t cost = 1 + json_object_size(schedule->lists);
    for (size_t w = 0; !named && w < schedule->well_count && schedule_spend(schedule, cost); w++)
        if (matches(schedule, pattern, schedule->wells[w].name))
            apply(schedule, &schedule->wells[w]);
}

static void add_well(struct schedule *schedule, const char *name)
{
    if (schedule->well_count == LIMIT_WELLS) {
        items_fail(&schedule->items, "The deck has more than %d wells, which is the limit.",
                   LIMIT_WELLS);
        return;
    }
    json_object_set_new_nocheck(schedule->well_indices, name,
                                json_integer((json_int_t)schedule->well_count));
    schedule->wells = memory_reserve(schedule->wells, &schedule->well_capacity,
                                     schedule->well_count + 1, sizeof *schedule->wells);
    struct schedule_well *well = &schedule->wells[schedule->well_count++];
    *well = (struct schedule_well){.name = name,
                                   .reference_depth = NAN,
                                   .allows_crossflow = true,
                                   .step_multiplier = 1,
                                   .status = WELL_SHUT,
                                   .efficiency = 1};
    for (int t = 0; t < TARGET_COUNT; t++)
        well->targets[t] = NAN;
}

static void specify_well(struct schedule *schedule, struct schedule_well *well)
{
    static const char *const answers[] = {"NO", "YES", NULL};
    struct items *items = &schedule->items;
    well->head[0] = item_whole(items, 3, well->head[0]);
    well->head[1] = item_whole(items, 4, well->head[1]);
    double depth = item_number(items, 5, -1);
    if (depth >= 0) {
        well->reference_depth = depth * schedule->sections->units->length;
        well->has_own_depth = true;
    }
    well->allows_crossflow = item_choice(items, 10, answers, well->allows_crossflow);
}

static void apply_welspecs(struct schedule *schedule)
{
    const char *name = item_text(&schedule->items, 1);
    if (name && !is_pattern(name) && !find_well(schedule, name))
        add_well(schedule, name);
    /* A well of a local grid is known by its name, but never connected. */
    if (strcmp(schedule->items.record->keyword, "WELSPECS") == 0)
        apply_to_wells(schedule, 1, specify_well);
}

enum list_action { LIST_NEW, LIST_ADD, LIST_MOVE, LIST_DELETE };

static enum list_action read_list_action(struct items *items)
{
    static const char *const actions[] = {"NEW", "ADD", "MOV", "DEL", NULL};
    return item_choice(items, 2, actions, -1);
}

static void collect_well(struct schedule *schedule, struct schedule_well *well)
{
    json_object_set_new_nocheck(schedule->collected, well->name, json_true());
}

static void remove_wells(json_t *list, json_t *wells)
{
    const char *name;
    json_t *value;
    json_object_foreach (wells, name, value)
        json_object_del(list, name);
}

static void apply_wlist(struct schedule *schedule)
{
    struct items *items = &schedule->items;
    const char *name = item_text(items, 1);
    if (!name || *name != '*') {
        items_fail(items, "The name of a list starts with a star, as in '*PRODS'.");
        return;
    }
    enum list_action action = read_list_action(items);
    json_t *wells = schedule->collected = json_object();
    for (int item = 3; item <= items->record->count; item++)
        if (item_text(items, item))
            apply_to_wells(schedule, item, collect_well);

    const char *other;
    json_t *list;
    json_object_foreach (schedule->lists, other, list)
        if (action == LIST_MOVE && schedule_spend(schedule, json_object_size(wells)))
            remove_wells(list, wells);
    if (action == LIST_NEW || !json_object_get(schedule->lists, name))
        json_object_set_new_nocheck(schedule->lists, name, json_object());
    list = json_object_get(schedule->lists, name);
    if (action == LIST_DELETE)
        remove_wells(list, wells);
    else
        json_object_update(list, wells);
    json_decref(wells);
}

static const struct {
    const char *name;
    well_keyword *apply_to_well;
    int first_unread; /* From this item on, a mistake would otherwise go unseen. */
    void (*apply)(struct schedule *);
} keywords[] = {
    {"WCONHIST", apply_wconhist, 7},
    {"WCONINJH", apply_wconinjh, 5},
    {"WCONPROD", apply_wconprod, 11},
    {"WCONINJE", apply_wconinje, 9},
    {"COMPDAT", apply_compdat, 15},
    {"COMPLUMP", apply_complump, 7},
    {"COMPORD", apply_compord, 3},
    {"WELOPEN", apply_welopen, 8},
    {"WPIMULT", apply_wpimult, 8},
    {"WELTARG", apply_weltarg, 4},
    {"WELCNTL", apply_welcntl, 4},
    {"WTMULT", apply_wtmult, 5},
    {"WEFAC", apply_wefac, 3},
    {"WELSPECS", .apply = apply_welspecs},
    {"WELSPECL", .apply = apply_welspecs},
    {"WLIST", .apply = apply_wlist},
    {"WHISTCTL", .apply = apply_whistctl},
    {"FBHPDEF", .apply = apply_fbhpdef},
};

/* A record that lacks its slash swallows the next, whose well then shows among its items. */
static void check_unread_items(struct schedule *schedule, int first_unread)
{
    struct items *items = &schedule->items;
    for (int item = first_unread; item <= items->record->count; item++) {
        const char *text = item_text(items, item);
        bool is_word = text && text[strspn(text, "0123456789")] != '\0';
        if (is_word && (is_pattern(text) || find_well(schedule, text)))
            items_fail(items, "Item %d is the well \"%.80s\". Is a slash missing before it?", item,
                       text);
    }
}

static void apply_record(struct schedule *schedule)
{
    for (size_t k = 0; k < COUNT_OF(keywords); k++) {
        if (strcmp(keywords[k].name, schedule->items.record->keyword) != 0)
            continue;
        schedule->applied_count++;
        if (keywords[k].apply) {
            keywords[k].apply(schedule);
        } else {
            check_unread_items(schedule, keywords[k].first_unread);
            apply_to_wells(schedule, 1, keywords[k].apply_to_well);
        }
    }
}

static void end_compdat(struct schedule *schedule)
{
    for (size_t w = 0; w < schedule->well_count && schedule_spend(schedule, 1); w++)
        connections_end_keyword(&schedule->wells[w]);
}

/* The time at which the record ends a report step, or else NaN. */
static double read_step_end(struct schedule *schedule)
{
    struct items *items = &schedule->items;
    const struct deck_record *record = items->record;
    double unit = schedule->sections->units->time;
    bool is_date = strcmp(record->keyword, "DATES") == 0;
    bool is_length = strcmp(record->keyword, "TSTEP") == 0;
    bool is_elapsed = strcmp(record->keyword, "TIME") == 0;
    int steps = is_length || is_elapsed ? record->count : is_date && record->count > 0;
    if (schedule->step_in_record == steps)
        return NAN;

    int item = ++schedule->step_in_record;
    double end = is_date ? calendar_read(items)
                         : (is_length ? schedule->end : schedule->origin) +
                               item_number(items, item, 0) * unit;
    if (end < schedule->end)
        items_fail(items, "This goes back in time: the schedule has already reached %s.",
                   calendar_text(schedule->end).text);
    else if (end >= CALENDAR_END)
        items_fail(items, "This goes past the year 9999.");
    return end;
}

static bool start_step(struct schedule *schedule, double end)
{
    if (schedule->items.has_failed)
        return false;
    schedule->step++;
    schedule->start = schedule->end;
    schedule->end = end;
    for (size_t w = 0; w < schedule->well_count; w++)
        if (schedule_spend(schedule, 1 + schedule->wells[w].connection_count / 16))
            connections_start_step(&schedule->wells[w]);
    return !schedule->items.has_failed;
}

bool schedule_advance(struct schedule *schedule)
{
    const struct deck_sections *sections = schedule->sections;
    while (schedule->position < sections->record_count && !schedule->items.has_failed) {
        schedule->items.record = &sections->records[schedule->position];
        double end = read_step_end(schedule);
        if (!isnan(end))
            return start_step(schedule, end);
        if (schedule->items.record->count > 0)
            apply_record(schedule);
        else if (strcmp(schedule->items.record->keyword, "COMPDAT") == 0 &&
                 schedule->items.record->number > 0)
            end_compdat(schedule);
        schedule->position++;
        schedule->step_in_record = 0;
    }
    return schedule->step == 0 && start_step(schedule, schedule->end);
}
