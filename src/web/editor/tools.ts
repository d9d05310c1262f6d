// The controls beside the editor's tabs: the files of the program, its dialect and its arguments.
import type { Language } from '../../inspector/protocol.js';
import { button, download, element } from '../dom.js';
import { askBeside, attachMenu, type MenuSections } from '../popups.js';
import type { Settings } from '../programs.js';
import { isSite } from '../site.js';
import type { Editor } from './editor.js';

export const downloadFile = ({ contents, current }: Editor): void =>
  download(current, contents.get(current) as BlobPart);

export class EditorTools {
  private readonly dialect = element('select', { 'aria-label': 'Dialect', title: 'The dialect' });
  private readonly options = element('button', { type: 'button' }, 'Options');
  private settings: Settings = {};
  private language: Language | undefined;

  /** `changed` hears of a change to the settings, or to which files there are. */
  constructor(
    private readonly editor: Editor,
    private readonly changed: (settings: Settings) => void,
  ) {
    const add = button({ 'aria-label': 'Add a file', title: 'Add a file' }, () => this.askName(add, 'Add'), '+');
    editor.tools.append(add, this.dialect, this.options);
    this.dialect.addEventListener('change', () => changed({ dialect: this.dialect.value || undefined }));
    attachMenu(this.options, () => this.menu());
  }

  show(settings: Settings, language: Language): void {
    [this.settings, this.language] = [settings, language];
    const guess = element('option', { value: '' }, settings.dialect ? 'Guess' : `${language.dialect} (guessed)`);
    this.dialect.replaceChildren(guess, ...language.dialects.map((name) => element('option', {}, name)));
    this.dialect.value = settings.dialect ?? '';
  }

  private menu(): MenuSections {
    const { editor, options, changed } = this;
    const { delaySlots, fullMemory, args = '' } = this.settings;
    const remove = (): void => {
      if (!confirm(`Delete ${editor.current} from this program?`)) return;
      editor.remove(editor.current);
      changed({});
    };
    const askArguments = (): void =>
      askBeside(options, { label: 'Arguments', value: args, verb: 'Set', accept: (text) => changed({ args: text }) });
    const slots = {
      text: 'Delay slots',
      aside: delaySlots ? 'on' : 'off',
      act: () => changed({ delaySlots: !delaySlots || undefined }),
    };
    const memory = {
      text: 'More memory',
      aside: fullMemory ? 'on' : 'off',
      act: () => changed({ fullMemory: !fullMemory || undefined }),
    };
    return [
      [
        'The program',
        [
          { text: 'Arguments…', aside: args, act: askArguments },
          ...(this.language?.leavesChoices ? [slots] : []),
          ...(isSite ? [memory] : []),
        ],
      ],
      [
        'This file',
        [
          { text: 'Rename…', act: () => this.askName(options, 'Rename') },
          { text: 'Download', act: () => downloadFile(editor) },
          ...(editor.texts.size > 1 || editor.binaries.has(editor.current) ? [{ text: 'Delete', act: remove }] : []),
        ],
      ],
    ];
  }

  private askName(anchor: HTMLElement, verb: 'Add' | 'Rename'): void {
    const { editor } = this;
    const old = verb === 'Rename' ? editor.current : undefined;
    const accept = (name: string): string | void => {
      if (name === old) return undefined;
      if (name === '' || editor.has(name)) return name ? 'The program has a file of that name.' : 'Give it a name.';
      editor.put(name, old ? editor.contents.get(old)! : '');
      if (old) editor.remove(old);
      editor.show(name);
      setTimeout(() => editor.focus());
      return this.changed({});
    };
    askBeside(anchor, { label: 'Name of the file', value: old ?? 'library.s', verb, accept });
  }
}
