/* Mistakes in how a mesh was put together, which would otherwise pass for walls or for rock. */
#pragma once

#include "mesh/contacts.h"

/* Refuses a mesh whose cells overlap. Warns of parts that nearly touch, of cells that are folded
 * over their neighbours, of gaps that were closed as round-off, and of stepped layers. The contacts
 * that join must have been joined. */
int defects_check(struct surface *surface, const struct contact_list *contacts,
                  struct findings *findings, struct error *err);
