/* The "particles" of a job. */
#include "job/keys/key.h"

#define SET(member) offsetof(struct particle_set, member)

enum { DEFAULT_PARTICLES = 100 };

static const struct key particle_keys[] = {
    {"name", &key_name, SET(name), .flags = KEY_DEFAULTED},
    {"at", &key_vector, SET(point), "Where one particle starts.", .one_of = 1,
     .quantity = QUANTITY_LENGTH},
    {"from", &key_name, SET(from), "The well or boundary over which they are spread by flux.",
     .one_of = 1},
    {"count", &key_integer, SET(count), "How many start from the well or boundary.", KEY_DEFAULTED,
     .least = 1, .most = JOB_MAX_PARTICLES, .fallback = DEFAULT_PARTICLES},
    {"direction", &key_switch, SET(is_backward), "With the flow, or against it.", KEY_DEFAULTED,
     .words = WORDS("forward", "backward")},
    {"max_time", &key_quantity, SET(max_time), "A path ends after this travel time.", KEY_POSITIVE,
     .quantity = QUANTITY_TIME},
    {0},
};

static void finish_particles(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job;
    struct particle_set *set = owner;
    if (!node_member(node, "at").value)
        return;

    struct node count = node_member(node, "count");
    if (is_clean && count.value && set->count != 1)
        node_refuse(count, "Particles from one point would all take one path. Leave \"count\" "
                           "out, or start them \"from\" a well or a boundary.");
    set->count = 1;
}

const struct section particle_section = {
    .keys = particle_keys,
    .title = "particles",
    .size = sizeof(struct particle_set),
    .finish = finish_particles,
};
