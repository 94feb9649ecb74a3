/* The descriptors of a job's keys. Reading a job, writing it in SI units, finding its files and its
 * JSON Schema all follow from them. Private to this layer; the conventions are those of node.h.
 *
 * To add a key, add its member to job.h and its row to a section's table. Then regenerate
 * api/schemas/job.json, as tests/unit/job/schema.c says. */
#pragma once

#include "job/files.h"
#include "job/read.h"

#include <stddef.h>

struct key;

/* A form of value. `owner` is the struct that the key's section fills. */
struct key_type {
    /* Called for an absent node too, so that it can fill in the default. */
    void (*read)(struct job *job, struct node node, const struct key *key, void *owner);
    /* Returns NULL to leave the key out. `given` is the value as it was read, or NULL. */
    json_t *(*write)(const struct key *key, const void *owner, const json_t *given);
    /* Returns the value's schema. Shared parts go into `definitions`. */
    json_t *(*describe)(const struct key *key, json_t *definitions);
};

enum key_flag {
    KEY_DEFAULTED = 1 << 0,    /* It is written even if it was not given. */
    KEY_NOT_WRITTEN = 1 << 1,  /* It is never written, since another key says the same. */
    KEY_POSITIVE = 1 << 2,     /* A number must be greater than 0, and 0 means absent. */
    KEY_IN_TIME = 1 << 3,      /* A field may be a schedule, and its formulas may use t. */
    KEY_UNIFORM = 1 << 4,      /* A field's formulas may not use x, y or z. */
    KEY_NAMES_ENTRY = 1 << 5,  /* The selected groups are the default of the entry's name. */
    KEY_UNIQUE_NAMES = 1 << 6, /* No two items of a list may have the same name. */
    KEY_HAS_FILE = 1 << 7,     /* It may be an object with "file" and "includes". */
};

struct key {
    const char *name;
    const struct key_type *type;
    size_t offset;    /* Of its value in the owner. */
    const char *help; /* A sentence for the schema, and so for editors; may be NULL. */
    unsigned flags;

    int one_of;      /* Exactly one of the keys with this number must be given; 0 for none. */
    int at_most_one; /* The same for keys that may all be left out. */

    /* What giving the key also stores in the owner: the section's kind, and a bool (see MARK). */
    int kind; /* The enum's first value is the default, and so is not stored. */
    size_t mark;

    const char *required;               /* Completes "Give ..." if it must be there. */
    const char *const *required_unless; /* Top-level keys that make it optional. */
    const char *needs; /* For the schema: a key beside it that its section's `finish` demands. */

    /* For the types that use them. */
    enum quantity quantity;
    enum file_role file_role;
    const char *const *words; /* The choices, in the order of their enum. */
    int least, most;          /* The range of a whole number, or the length of a list. */
    double fallback;          /* The default of a number, a boolean or a choice. */
    size_t second_offset;     /* Of a list's count, or of the is_head that a leakance follows. */
    const struct section *section;
    const char *stem; /* Items with no name get this and their number, as in "well1". */
};

/* One more than the offset, so that 0 can mean none. */
#define MARK(type, member) (offsetof(type, member) + 1)

/* The keys of one JSON object. */
struct section {
    const struct key *keys; /* Ended by a row with no name. */
    const char *title;      /* Its name among the schema's definitions; NULL to write it inline. */
    const char *help;
    size_t size;           /* Of its struct, for an item of a list. */
    size_t kind_mark;      /* The MARK of the enum that takes the `kind` of the key given. */
    const char *shorthand; /* A list in place of the object is the value of this key. */

    /* Optional. Runs after the keys are read, even if the object is absent, for checks and
     * defaults that involve several of them. is_clean says that they had no mistakes. */
    void (*finish)(struct job *job, struct node node, void *owner, bool is_clean);
    /* Optional. Changes the written object. */
    void (*rewrite)(const void *owner, json_t *written);
};

static inline void *key_value(const struct key *key, const void *owner)
{
    return (char *)owner + key->offset;
}

/* section.c */
void section_read(struct job *job, struct node node, const struct section *section, void *owner);
json_t *section_write(const struct section *section, const void *owner, const json_t *given);
json_t *section_describe(const struct section *section, json_t *definitions);

/* Returns a reference to a schema, which is stored under that name. Takes over the schema. */
json_t *schema_define(json_t *definitions, const char *name, json_t *schema);

/* These take over their schemas too. */
json_t *schema_list(json_t *items, int least, int most);
json_t *schema_either(json_t *first, json_t *second);

/* section.c: a struct, and an array of structs with its count. Named items start with the name. */
extern const struct key_type key_object, key_list;

/* values.c */
extern const struct key_type key_text; /* char *; NULL if absent */
extern const struct key_type key_name; /* char *, from text or a whole number */
extern const struct key_type key_boolean;
extern const struct key_type key_integer;
extern const struct key_type key_choice;   /* an enum */
extern const struct key_type key_switch;   /* bool: the second of two words */
extern const struct key_type key_quantity; /* double */
extern const struct key_type key_vector;   /* struct vector */
extern const struct key_type key_points;   /* struct vector *, with its count */

bool read_unit(struct node node, enum quantity quantity, double *size);
bool read_quantity(struct node node, enum quantity quantity, double *value);
bool read_positive(struct node node, enum quantity quantity, double *value);
bool read_vector(struct node node, enum quantity quantity, struct vector *vector);
char *read_name(struct job *job, struct node node); /* NULL if it is absent or wrong. */
json_t *write_vector(const struct vector *vector);
json_t *write_points(const struct vector *points, int count);

/* Adds the mistake in err at the node, and returns false. */
bool refuse_with(struct node node, struct error *err);

/* Returns NULL in place of an empty list or object. */
json_t *unless_empty(json_t *container);

/* fields.c */
extern const struct key_type key_field;    /* struct field */
extern const struct key_type key_fields;   /* struct vector_field */
extern const struct key_type key_leakance; /* struct field */
extern const struct key_type key_where;    /* struct formula * */

/* A field that is constant in time. */
bool read_field(struct job *job, struct node node, enum quantity quantity, struct field *field);
json_t *write_field(const struct field *field);
json_t *write_fields(const struct field *fields, int count);
json_t *describe_field(json_t *definitions);
json_t *describe_fields(json_t *definitions);

/* tensors.c. A tensor of a region may vanish. */
void read_tensor(struct job *job, struct node node, enum quantity quantity, bool may_vanish,
                 struct tensor *tensor);
json_t *write_tensor(const struct tensor *tensor);
json_t *describe_tensor(json_t *definitions);

/* properties.c: struct permeability, as a tensor or as one number for each cell. */
extern const struct key_type key_tensor_property, key_scalar_property;

/* references.c: the members of struct job_file, and a deck. */
extern const struct key_type key_reference, key_includes, key_layers;
extern const struct section deck_section;

/* Fills in the size of a file's unit, once "unit" has been read as text. */
void resolve_file_unit(struct node object, enum quantity quantity, struct job_file *file);

/* mesh.c and shapes.c */
extern const struct key_type key_mesh, key_sides;
extern const struct section shape_section;

/* Checks a box's "origin" against its "size". The size's count is 0 if it is wrong. */
void finish_extent(struct node box, struct vector *origin, const struct vector *size);

/* conditions.c, wells.c, time.c and particles.c */
extern const struct section boundary_section, source_section, well_section;
extern const struct section time_section, particle_section;
extern const struct key_type key_initial;

/* settings.c */
extern const struct section fluid_section, exact_section;
extern const struct section accuracy_section, solver_section, resources_section;
extern const struct key_type key_bounds, key_probes;

/* display_units.c */
extern const struct section display_units_section;

/* top_level.c */
extern const struct section job_section;
