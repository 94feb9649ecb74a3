/* closefrom(), also for a C library that lacks it. */
#include "base/descriptors.h"

#include <dirent.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef POREBOUND_HAVE_CLOSEFROM

void descriptors_close_from(int first)
{
    closefrom(first);
}

#else

/* The limit on descriptors can be a billion, so only those that /proc lists are closed. */
void descriptors_close_from(int first)
{
    close(first); /* Leaves room to open the listing. */
    DIR *listing = opendir("/proc/self/fd");
    if (!listing) {
        for (long descriptor = sysconf(_SC_OPEN_MAX) - 1; descriptor > first; descriptor--)
            close((int)descriptor);
        return;
    }
    for (struct dirent *entry; (entry = readdir(listing));) {
        int descriptor = (int)strtol(entry->d_name, NULL, 10);
        if (*entry->d_name != '.' && descriptor >= first && descriptor != dirfd(listing))
            close(descriptor);
    }
    closedir(listing);
}

#endif
