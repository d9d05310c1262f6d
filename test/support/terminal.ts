import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Runs a shell command on a pseudo-terminal, and types each reply once its prompt has come. Returns the screen. */
export async function onTerminal(command: string, dialogue: [prompt: RegExp, reply: string][]) {
  const child = spawn('script', ['--quiet', '--command', command, '/dev/null'], { timeout: 100_000 });
  let [screen, read, step] = ['', 0, 0];
  child.stdout.on('data', (data) => {
    screen += data;
    if (!dialogue[step]?.[0].test(screen.slice(read))) return;
    read = screen.length;
    child.stdin.write(dialogue[step++][1]);
  });
  await once(child, 'close');
  return screen;
}
