#define _DEFAULT_SOURCE
#define _FILE_OFFSET_BITS 64
#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#ifdef _WIN32
#include <io.h>
#include <windows.h>

typedef struct _stat64 file_facts;

static wchar_t *widen(const char *path, wchar_t *wide) {
    if (!MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, RL_PATH_SIZE) &&
        !MultiByteToWideChar(CP_ACP, 0, path, -1, wide, RL_PATH_SIZE))
        *wide = 0;
    return wide;
}
#define WIDE(path) widen(path, (wchar_t[RL_PATH_SIZE]){0})

static int look_at(const char *path, file_facts *facts) { return _wstat64(WIDE(path), facts); }
void rl_remove_file(const char *path) { _wremove(WIDE(path)); }

/* A process that ends kills the thread that writes. The file stays open, and must still be replaceable at unloading. */
static FILE *open_file(const char *path, int writes) {
    if (!writes) return _wfopen(WIDE(path), L"rb");
    const DWORD shared = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    HANDLE file = CreateFileW(WIDE(path), GENERIC_WRITE, shared, NULL, CREATE_ALWAYS, FILE_ATTRIBUTE_NORMAL, NULL);
    if (file != INVALID_HANDLE_VALUE) return _fdopen(_open_osfhandle((intptr_t)file, 0), "wb");
    errno = GetLastError() == ERROR_PATH_NOT_FOUND ? ENOENT : EACCES;
    return NULL;
}

static int replace_file(const char *from, const char *to) {
    return MoveFileExW(WIDE(from), WIDE(to), MOVEFILE_REPLACE_EXISTING) ? 0 : (errno = EACCES);
}

static int open_alone(const char *path, int creates) {
    HANDLE file = CreateFileW(WIDE(path), GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_DELETE, NULL,
                              creates ? CREATE_NEW : OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, NULL);
    if (file != INVALID_HANDLE_VALUE) return _open_osfhandle((intptr_t)file, _O_BINARY);
    errno = GetLastError() == ERROR_PATH_NOT_FOUND ? ENOENT : GetLastError() == ERROR_FILE_EXISTS ? EEXIST : EACCES;
    return -1;
}

static long read_some(int file, char *bytes, size_t size) { return _read(file, bytes, (unsigned)size); }
static long write_some(int file, const char *bytes, size_t size) { return _write(file, bytes, (unsigned)size); }
int rl_close_file(int file) { return !_close(file); }

int rl_cut_file(int file, uint64_t size) {
    return file >= 0 && !_chsize_s(file, (int64_t)size) && _lseeki64(file, 0, SEEK_END) >= 0;
}
#else
#include <sys/file.h>
#include <unistd.h>

typedef struct stat file_facts;

static int look_at(const char *path, file_facts *facts) { return stat(path, facts); }
static FILE *open_file(const char *path, int writes) { return fopen(path, writes ? "wb" : "rb"); }
void rl_remove_file(const char *path) { remove(path); }
static int replace_file(const char *from, const char *to) { return rename(from, to); }

/* A new file is locked only by one who looks at it, and so not for long. A file system may have no locks. */
static int open_alone(const char *path, int creates) {
    int file = open(path, O_RDWR | O_CLOEXEC | (creates ? O_CREAT | O_EXCL : 0), 0666);
    if (file >= 0 && flock(file, creates ? LOCK_EX : LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK) return close(file), -1;
    return file;
}

static long read_some(int file, char *bytes, size_t size) { return (long)read(file, bytes, size); }
static long write_some(int file, const char *bytes, size_t size) { return (long)write(file, bytes, size); }
int rl_close_file(int file) { return !close(file); }
int rl_cut_file(int file, uint64_t size) { return !ftruncate(file, (off_t)size) && lseek(file, 0, SEEK_END) >= 0; }
#endif

static int is_regular(const file_facts *facts) { return (facts->st_mode & 0170000) == 0100000; }

int rl_exists(const char *path) {
    file_facts facts;
    return !look_at(path, &facts);
}

char *rl_read_text(const char *path, size_t limit, rl_error *error) {
    file_facts facts;
    if (!path) return rl_fail(error, 0, "no file is named"), NULL;
    if (look_at(path, &facts)) return rl_fail(error, 0, "cannot be read: %s", strerror(errno)), NULL;
    if (!is_regular(&facts)) return rl_fail(error, 0, "is not a file"), NULL;
    if ((uintmax_t)facts.st_size > limit)
        return rl_fail(error, 0, "is larger than the limit of %d MiB", (int)(limit >> 20)), NULL;
    FILE *file = open_file(path, 0);
    if (!file) return rl_fail(error, 0, "cannot be read: %s", strerror(errno)), NULL;

    size_t size = (size_t)facts.st_size;
    unsigned char *bytes = malloc(size + 1);
    char *text = malloc(size + 1);
    if (bytes && text && fread(bytes, 1, size, file) == size) {
        rl_decode(bytes, size, text);
    } else {
        rl_fail(error, 0, "cannot be read to its end");
        free(text);
        text = NULL;
    }
    free(bytes);
    fclose(file);
    return text;
}

int rl_write_file(const char *path, const rl_piece *pieces, int count, rl_error *error) {
    char scratch[RL_PATH_SIZE];
    file_facts facts;
    if (!path || !*path) return rl_fail(error, 0, "no file is named");
    if (snprintf(scratch, sizeof scratch, "%s.part", path) >= (int)sizeof scratch)
        return rl_fail(error, 0, "cannot be written: its name is too long");
    if (!look_at(path, &facts) && !is_regular(&facts)) return rl_fail(error, 0, "cannot be written: it is not a file");
    FILE *file = open_file(scratch, 1);
    if (!file) return rl_fail(error, 0, "cannot be written: %s", strerror(errno));
    int failed = 0;
    for (int i = 0; i < count && !failed; i++)
        failed = fwrite(pieces[i].bytes, 1, pieces[i].size, file) < pieces[i].size;
    if (fclose(file) || failed || (count && replace_file(scratch, path)))
        failed = !rl_fail(error, 0, "cannot be written: %s", strerror(errno));
    if (failed || !count) rl_remove_file(scratch);
    return !failed;
}

static int begins_with(int file, const char *mark) {
    char found[256];
    size_t size = strlen(mark);
    return size <= sizeof found && read_some(file, found, size) == (long)size && !memcmp(found, mark, size);
}

int rl_claim_file(const char *path, const char *mark) {
    file_facts facts;
    int file = open_alone(path, 1);
    if (file >= 0 || (errno != EEXIST && !rl_exists(path))) return file;
    if (!mark || look_at(path, &facts) || !is_regular(&facts) || (file = open_alone(path, 0)) < 0) return RL_TAKEN;
    if (begins_with(file, mark) && rl_cut_file(file, 0)) return file;
    rl_close_file(file);
    return RL_TAKEN;
}

int rl_append(int file, const char *bytes, size_t size) {
    while (size) {
        long done = write_some(file, bytes, size);
        if (done > 0) bytes += done, size -= (size_t)done;
        else if (!done || errno != EINTR) return 0;
    }
    return 1;
}
