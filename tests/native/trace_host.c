/* trace_host LIBRARY FILE TRACE DEMANDS: a host for any system. Early on it writes a checkpoint over an older one, and
 * restarts from it. The arguments are ASCII, and the library's files lie in a folder whose name is not. */
#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#define LOAD(path) LoadLibraryA(path)
#define FIND(library) (void (*)(void)) GetProcAddress(library, "DISCON")
#define UNLOAD(library) FreeLibrary(library)
#else
#include <dlfcn.h>
#define LOAD(path) dlopen(path, RTLD_NOW)
#define FIND(library) dlsym(library, "DISCON")
#define UNLOAD(library) dlclose(library)
#endif

#define FOLDER "t\xC3\xBCr bine/"
typedef void discon(float *, int *, const char *, char *, char *);
static discon *entry;
static float swap[3300];

static int call(int status, const char *file) {
    char message[500], root[] = FOLDER "run";
    int fail = 0;
    swap[0] = (float)status, swap[48] = sizeof message, swap[49] = (float)strlen(file) + 1, swap[50] = sizeof root;
    entry(swap, &fail, file, root, message);
    if (fail) puts(message);
    return fail >= 0;
}

int main(int count, char **words) {
    char file[200];
    void *library = count == 5 ? LOAD(words[1]) : NULL;
    if (!library || !(entry = (discon *)FIND(library))) return 2;
    FILE *trace = fopen(words[3], "rb"), *demands = fopen(words[4], "wb");
    snprintf(file, sizeof file, FOLDER "%s", words[2]);
    for (int step = 0; fread(swap, sizeof *swap, 128, trace) == 128; step++) {
        if (!call(step > 0, file)) return 1;
        fwrite(swap + 41, sizeof *swap, 7, demands);
        if (step % 1000 == 999 && step < 2000 && !call(-8, FOLDER "run.chkp")) return 1;
        if (step == 1999 && !(call(-1, "") && call(-9, FOLDER "run.chkp"))) return 1;
    }
    UNLOAD(library); /* without a last call, as some hosts do */
    return fclose(demands);
}
