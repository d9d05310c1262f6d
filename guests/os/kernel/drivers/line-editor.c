/*
 * What a terminal does to characters. Keys are collected into a line, which can be rubbed out and retyped, and a
 * program sees it only after Enter. Because the kernel does this, every program gets Backspace without knowing of it.
 */
#include "drivers.h"

#define DELETE 0x7f

/* To a terminal, a newline only moves down. It takes a carriage return to go back to the left. */
void terminal_show(char c, const struct termios *settings)
{
    if (c == '\n' && settings->output & OPOST && settings->output & ONLCR)
        uart_send('\r');
    uart_send(c);
}

static bool is_control(char c)
{
    return ((uint8_t)c < ' ' && c != '\n' && c != '\t') || c == DELETE;
}

/* A control character is shown as, for example, ^C. */
void terminal_echo(char c, const struct termios *settings)
{
    if (!(settings->local & ECHO))
        return;
    if (is_control(c))
        uart_send('^');
    terminal_show(is_control(c) ? c ^ 0x40 : c, settings);
}

static bool continues_utf8(char c)
{
    return (c & 0xc0) == 0x80;
}

/* A character may be several bytes. Backspace on the screen only moves left, so a space is written over it. */
static void erase_character(struct line *line, const struct termios *settings)
{
    if (line->length == 0)
        return;
    char c;
    do
        c = line->text[--line->length];
    while (line->length > 0 && continues_utf8(c));
    if (settings->local & ECHO)
        print(is_control(c) ? "\b\b  \b\b" : "\b \b");
}

static void erase_word(struct line *line, const struct termios *settings)
{
    while (line->length > 0 && line->text[line->length - 1] == ' ')
        erase_character(line, settings);
    while (line->length > 0 && line->text[line->length - 1] != ' ')
        erase_character(line, settings);
}

static bool is_key(char c, int key, const struct termios *settings)
{
    return c && (uint8_t)c == settings->keys[key];
}

/* A line that is too long is handed over in parts, so nothing is lost. */
void line_edit(struct line *line, char c, const struct termios *settings)
{
    if (is_key(c, VERASE, settings) || c == '\b') {
        erase_character(line, settings);
    } else if (is_key(c, VWERASE, settings)) {
        erase_word(line, settings);
    } else if (is_key(c, VKILL, settings)) {
        while (line->length > 0)
            erase_character(line, settings);
    } else if (is_key(c, VEOF, settings)) {
        line->finished = true; /* if it is empty, the reader gets 0 bytes: the end of the file */
    } else {
        terminal_echo(c, settings);
        line->text[line->length++] = c;
        line->finished = c == '\n' || line->length == LINE_MAX;
    }
}
