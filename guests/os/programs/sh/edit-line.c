/*
 * Reading a line from a person. The kernel's own editing knows only how to rub out, so the shell asks for each key as
 * it comes, and does the echoing itself. Typing at the end of the line echoes just that key, which keeps the record of
 * a session that was piped in as plain as it would be without an editor.
 */
#include "sh.h"

#define HISTORY_SIZE 200

static char *history[HISTORY_SIZE];
static int history_count;

static struct line {
    const char *prompt;
    char *text;
    size_t length, cursor;
    int shown_at;      /* where the terminal's cursor is, in characters from the start of the prompt */
    bool just_printed; /* it got there by printing, and so may still be hanging at the right-hand edge */
    int history_place;
    char *draft; /* what had been typed before a walk through the history began */
} line;

static char *cut_text;
static int unread_key;

static int next_key(void)
{
    int key = unread_key ? unread_key : read_key(STDIN);
    unread_key = 0;
    if (key != KEY_CLOSED || errno != EIO)
        return key;
    claim_terminal(); /* some program has taken it from us */
    take_keys_singly(STDIN);
    return KEY_NONE;
}

static int place_of(size_t offset)
{
    int place = 0;
    for (const char *next = line.prompt; *next; next++)
        place += !continues_character(*next);
    for (size_t i = 0; i < offset; i++)
        place += !continues_character(line.text[i]);
    return place;
}

/* The line may take several rows. We do not know where on the screen it began, so every move is a relative one. */
static void move_to(size_t offset)
{
    int columns = screen_size(STDIN).columns, place = place_of(line.cursor = offset);
    if (line.just_printed && line.shown_at % columns == 0)
        dprintf(STDERR, " \b"); /* a terminal goes on to the next row only when it has something to put there */
    int down = place / columns - line.shown_at / columns, right = place % columns - line.shown_at % columns;
    if (down)
        dprintf(STDERR, "\033[%d%c", MAX(down, -down), down > 0 ? 'B' : 'A');
    if (right)
        dprintf(STDERR, right == -1 ? "\b" : "\033[%d%c", MAX(right, -right), right > 0 ? 'C' : 'D');
    line.shown_at = place;
    line.just_printed = false;
}

/* Prints the rest of the line, from where the terminal's cursor is. A tab is shown as a space. */
static void print_from(size_t offset)
{
    for (; offset < line.length; offset++) {
        write(STDERR, line.text[offset] == '\t' ? " " : line.text + offset, 1);
        line.shown_at += !continues_character(line.text[offset]);
        line.just_printed = true;
    }
}

static void print_afresh(void)
{
    size_t cursor = line.cursor;
    dprintf(STDERR, "%s", line.prompt);
    line.shown_at = place_of(0);
    print_from(0);
    if (cursor < line.length)
        move_to(cursor);
}

/* Every change is this one: what lies between two offsets gives way to other text, and the cursor follows it. */
static void replace(size_t from, size_t to, const char *text)
{
    size_t size = strlen(text);
    if (from != line.cursor)
        move_to(from);
    line.text = xrealloc(line.text, line.length + size + 1);
    memmove(line.text + from + size, line.text + to, line.length + 1 - to);
    memcpy(line.text + from, text, size);
    line.length += size - (to - from);
    if (to > from)
        dprintf(STDERR, "\033[J");
    print_from(from);
    line.cursor = from + size;
    if (line.cursor < line.length)
        move_to(line.cursor);
}

static void cut(size_t from, size_t to)
{
    free(cut_text);
    cut_text = xstrdup(copy_of(line.text + from, to - from));
    replace(from, to, "");
}

static size_t step(size_t offset, int direction)
{
    while ((direction < 0 ? offset > 0 : offset < line.length) && continues_character(line.text[offset += direction]))
        continue;
    return offset;
}

static size_t word_left(size_t offset)
{
    while (offset > 0 && line.text[offset - 1] == ' ')
        offset--;
    while (offset > 0 && line.text[offset - 1] != ' ')
        offset--;
    return offset;
}

static size_t word_right(size_t offset)
{
    offset += strspn(line.text + offset, " ");
    return offset + strcspn(line.text + offset, " ");
}

static int oldest_in_history(void)
{
    return MAX(history_count - HISTORY_SIZE, 0);
}

/* Goes to the next older or newer line that contains the text, and says whether there was one. */
static bool recall(int direction, const char *wanted)
{
    if (line.history_place == history_count) {
        free(line.draft);
        line.draft = xstrdup(line.text);
    }
    for (int place = line.history_place; (place += direction) >= oldest_in_history() && place <= history_count;) {
        const char *text = place == history_count ? line.draft : history[place % HISTORY_SIZE];
        if (strstr(text, wanted)) {
            line.history_place = place;
            replace(0, line.length, text);
            return true;
        }
    }
    return false;
}

static void change_prompt(const char *prompt)
{
    line.prompt = ""; /* so that the start of the line is where the old prompt began */
    move_to(0);
    dprintf(STDERR, "\033[J");
    line.prompt = prompt;
    line.cursor = line.length;
    print_afresh();
}

/* Ctrl-R. What has been typed so far starts the search, and more keys narrow it. Any other key ends it, and is obeyed. */
static void search_history(void)
{
    const char *usual_prompt = line.prompt;
    char wanted[64], prompt[sizeof wanted + 16];
    strlcpy(wanted, line.text, sizeof wanted);
    size_t length = strlen(wanted);
    bool found = length == 0 || recall(-1, wanted);
    for (bool searching = true; searching && !shell.interrupted;) {
        snprintf(prompt, sizeof prompt, "(%s: %s) ", found ? "search" : "not found", wanted);
        change_prompt(prompt);
        int key = next_key();
        if (key == CONTROL('R')) {
            found = recall(-1, wanted);
        } else if (key == DELETE || key == '\b') {
            while (length > 0 && continues_character(wanted[--length]))
                continue;
            wanted[length] = '\0';
            found = strstr(line.text, wanted) || recall(-1, wanted);
        } else if (key >= ' ' && key < KEY_NONE) {
            wanted[length] = key;
            length = MIN(length + 1, sizeof wanted - 1);
            wanted[length] = '\0';
            found = strstr(line.text, wanted) || recall(-1, wanted);
        } else {
            unread_key = shell.interrupted ? 0 : key;
            searching = false;
        }
    }
    change_prompt(usual_prompt);
}

static void remember(const char *text)
{
    if (!text[strspn(text, " \t")] || (history_count && !strcmp(text, history[(history_count - 1) % HISTORY_SIZE])))
        return;
    char **place = &history[history_count++ % HISTORY_SIZE];
    free(*place);
    *place = xstrdup(text);
}

int builtin_history(char **argv UNUSED)
{
    for (int place = oldest_in_history(); place < history_count; place++)
        printf("%4d  %s\n", place + 1, history[place % HISTORY_SIZE]);
    return 0;
}

static void go_below(const char *mark)
{
    size_t cursor = line.cursor;
    if (cursor < line.length)
        move_to(line.length);
    dprintf(STDERR, "%s", mark);
    line.cursor = cursor;
}

/* A tab with more input close behind it was probably pasted or piped in. Unless it can finish a word, it is kept. */
static void press_tab(void)
{
    int waiting = 0;
    ioctl(STDIN, FIONREAD, &waiting);
    struct completion found = complete(copy_of(line.text, line.cursor));
    if (waiting && (!found.has_word || !found.names.count)) {
        replace(line.cursor, line.cursor, "\t");
    } else if (*found.addition) {
        replace(line.cursor, line.cursor, found.addition);
    } else if (found.names.count > 1) {
        go_below("\n");
        print_columns(STDERR, found.names.items);
        print_afresh();
    }
}

static void obey(int key)
{
    switch (key) {
    case KEY_LEFT: case CONTROL('B'): return move_to(step(line.cursor, -1));
    case KEY_RIGHT: case CONTROL('F'): return move_to(step(line.cursor, 1));
    case KEY_WORD_LEFT: return move_to(word_left(line.cursor));
    case KEY_WORD_RIGHT: return move_to(word_right(line.cursor));
    case KEY_HOME: case CONTROL('A'): return move_to(0);
    case KEY_END: case CONTROL('E'): return move_to(line.length);
    case KEY_UP: case CONTROL('P'): return (void)recall(-1, "");
    case KEY_DOWN: case CONTROL('N'): return (void)recall(1, "");
    case CONTROL('R'): return search_history();
    case DELETE: case '\b': return replace(step(line.cursor, -1), line.cursor, "");
    case KEY_DELETE: case CONTROL('D'): return replace(line.cursor, step(line.cursor, 1), "");
    case CONTROL('W'): return cut(word_left(line.cursor), line.cursor);
    case CONTROL('U'): return cut(0, line.cursor);
    case CONTROL('K'): return cut(line.cursor, line.length);
    case CONTROL('Y'): return replace(line.cursor, line.cursor, cut_text ? cut_text : "");
    case '\t': return press_tab();
    case CONTROL('L'):
        dprintf(STDERR, "\033[H\033[2J");
        return print_afresh();
    }
    if (key < ' ' || key >= KEY_NONE)
        return;
    /* The bytes of one character go in together, or the terminal would be sent half of it and then a move. */
    char character[5] = {key};
    for (int i = 1; i < 4 && key >= 0xc0 && key & 0x80 >> i; i++) {
        int next = read_key(STDIN);
        if (next >= KEY_NONE || !continues_character(next)) {
            unread_key = next; /* it was not UTF-8 after all */
            break;
        }
        character[i] = next;
    }
    replace(line.cursor, line.cursor, character);
}

/* Returns the line, which lasts until the next call; or NULL after Ctrl-D or Ctrl-C. */
char *edit_line(const char *prompt)
{
    line = (struct line){prompt, xrealloc(line.text, 1), .history_place = history_count, .draft = line.draft};
    *line.text = '\0';
    claim_terminal();
    take_keys_singly(STDIN);
    print_afresh();
    int key = 0;
    while (!shell.interrupted) {
        key = next_key();
        if (key == '\n' || key == KEY_CLOSED || (key == CONTROL('D') && line.length == 0))
            break;
        obey(key);
    }
    claim_terminal();
    bool entered = key == '\n' && !shell.interrupted;
    go_below(entered ? "\n" : shell.interrupted ? "^C" : "");
    if (entered)
        remember(line.text);
    return entered ? line.text : NULL;
}
