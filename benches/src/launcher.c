// launcher REPORT SECONDS COMMAND...: runs the command, and writes its wait status, wall time,
// processor time and peak memory to REPORT. A process inherits the peak memory of its parent, so
// that must be small. Words of the form NAME=VALUE before the command go into its environment.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

int main(int argc, char **argv) {
    struct timespec start, end;
    struct rusage usage;
    int status, first = 3;
    while (first < argc && argv[first][0] != '/' && strchr(argv[first], '=')) putenv(argv[first++]);
    if (first >= argc) return 2;
    clock_gettime(CLOCK_MONOTONIC, &start);
    pid_t child = fork();
    if (child == 0) {
        alarm(atoi(argv[2]));
        execvp(argv[first], argv + first);
        perror(argv[first]);
        _exit(127);
    }
    if (child < 0 || wait4(child, &status, 0, &usage) < 0) return 2;
    clock_gettime(CLOCK_MONOTONIC, &end);
    FILE *report = fopen(argv[1], "w");
    if (!report) return 2;
    double seconds = (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) / 1e9;
    struct timeval busy;
    timeradd(&usage.ru_utime, &usage.ru_stime, &busy);
    fprintf(report, "%d %.6f %ld.%06ld %ld\n", status, seconds, busy.tv_sec, busy.tv_usec,
            usage.ru_maxrss);
    return fclose(report) != 0;
}
