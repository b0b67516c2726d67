import type { CallView } from './calls';
import type { Steps } from './steps';

/** The commands that the links of a page run. */
export const TRY_SAMPLES = 'exprls.promptSamplesOfSteps';
export const OPEN_STEP = 'exprls.openStep';
export const ANSWER = 'exprls.answerOfSteps';

export function stepsPage({ text, samples }: Steps): string {
  const parts = text.split('\n\n').map((part) => (isTable(part) ? table(part) : `<pre>${escape(part)}</pre>`));
  return page(`${parts.join('')}${Object.keys(samples).length > 0 ? `<p>${link('Try your own values…', TRY_SAMPLES)}</p>` : ''}`);
}

function isTable(text: string): boolean {
  return /^\|.*\|\n\| :?-/.test(text);
}

/** Draws a Markdown table. */
function table(markdown: string): string {
  const row = (line: string, tag: string): string => {
    const cells = line.split(/(?<!\\)\|/).slice(1, -1);
    return `<tr>${cells.map((cell) => `<${tag}>${escape(cell.trim().replaceAll('\\|', '|'))}</${tag}>`).join('')}</tr>`;
  };
  const [head = '', , ...body] = markdown.trimEnd().split('\n');
  return `<table class="values">${row(head, 'th')}${body.map((line) => row(line, 'td')).join('')}</table>`;
}

export function callPage({ title, rows, closing, question }: CallView): string {
  const row = ({ label, text, uri, line }: CallView['rows'][number]): string =>
    uri === null
      ? `<tr><td></td><td class="remark">${prose(text)}</td></tr>`
      : `<tr><td>${link(label.trim(), OPEN_STEP, uri, line)}</td><td><code class="step">${escape(text)}</code></td></tr>`;
  const answers = question && [
    ...question.choices.map((value) => link(value || 'nothing', ANSWER, question.name, value)),
    link('another value…', ANSWER, question.name),
  ];
  const choices = answers ? `<p>Go on with ${answers.join(' · ')}</p>` : '';
  const ending = closing.map((line) => `<p>${prose(line)}</p>`).join('');
  return page(`<h3>${escape(title)}</h3><table>${rows.map(row).join('')}</table>${ending}${choices}`);
}

export function noticePage(text: string): string {
  return page(`<p>${prose(text)}</p>`);
}

/** A page runs no script. */
function page(body: string): string {
  return `<!DOCTYPE html>
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
    <style>
      pre, .step { font: var(--vscode-editor-font-size)/1.6 var(--vscode-editor-font-family); color: var(--vscode-editor-foreground); }
      pre, .step { white-space: pre-wrap; overflow-wrap: anywhere; background: none; padding: 0; }
      td { vertical-align: baseline; padding: 0 1em 0 0; }
      td:first-child { white-space: nowrap; }
      .values { border-collapse: collapse; margin: 1em 0; }
      .values th, .values td { border: 1px solid var(--vscode-panel-border); padding: 0.2em 0.6em; text-align: left; }
      .remark { color: var(--vscode-descriptionForeground); }
    </style>
    ${body}`;
}

function link(text: string, command: string, ...args: unknown[]): string {
  // VS Code decodes the query twice.
  const query = encodeURIComponent(JSON.stringify(args).replaceAll('%', '\\u0025'));
  return `<a href="command:${command}?${escape(query)}">${escape(text)}</a>`;
}

/** Sentences with code in backticks. */
function prose(text: string): string {
  return escape(text).replace(/`([^`]+)`/g, '<code>$1</code>');
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
