const CLASSES = new Map([
  ['alnum', '0-9A-Za-z'],
  ['alpha', 'A-Za-z'],
  ['blank', ' \\t'],
  ['cntrl', '\\x00-\\x1f\\x7f'],
  ['digit', '0-9'],
  ['graph', '!-~'],
  ['lower', 'a-z'],
  ['print', ' -~'],
  ['punct', '!-/:-@\\[-`{-~'],
  ['space', ' \\t-\\r'],
  ['upper', 'A-Z'],
  ['xdigit', '0-9A-Fa-f'],
]);

/** With glibc's extensions. */
const ANCHORS = new Map([
  ['^', '(?<![^\\n])'],
  ['$', '(?![^\\n])'],
  ['\\b', '\\b'],
  ['\\B', '\\B'],
  ['\\<', '\\b(?=\\w)'],
  ['\\>', '\\b(?<=\\w)'],
  ['\\`', '^'],
  ["\\'", '$'],
]);

const TOKEN = /\[(?=(\^?\]?))\1(?:\[:.*?:\]|\[\..\.\]|\[=.=\]|[^\]])*\]|\{(?:\d+|\d*,\d*)\}|\\?./gs;
const BRACKET_ITEM = /\[:(.*?):\]|\[[.=](.)[.=]\]|./gs;
const REPETITION = /^(?:[*+?]|\{.+)$/;

export function escapeRegex(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}

function translateBracket(token: string): string {
  const isNegated = token[1] === '^';
  const items = token
    .slice(isNegated ? 2 : 1, -1)
    .replace(BRACKET_ITEM, (item, name: string | undefined, element: string | undefined) => {
      if (name === undefined) return element === '-' ? '\\-' : escapeRegex(element ?? item);
      const members = CLASSES.get(name);
      if (members === undefined) throw new SyntaxError(`unknown character class ${item}`);
      return members;
    });
  return isNegated ? `(?:(?!\\n)[^${items}])` : `[${items}]`;
}

function translateAtom(token: string): string {
  if (token === '[' || token === '{' || token === '\\') throw new SyntaxError(`unmatched ${token}`);
  if (token === '.') return '[^\\n]';
  if (token.startsWith('[')) return translateBracket(token);
  return /^\\[sSwW1-9]$/.test(token) ? `(?:${token})` : escapeRegex(token.slice(-1));
}

/** JavaScript's spelling of what `regcomp` takes with `REG_EXTENDED | REG_NEWLINE`. */
function translate(expression: string): string {
  let source = '';
  const groups: number[] = [];
  /** Where the part that a repetition would apply to starts. */
  let operand: number | undefined;
  for (const [token] of expression.matchAll(TOKEN)) {
    const anchor = ANCHORS.get(token);
    if (REPETITION.test(token)) {
      if (operand === undefined) throw new SyntaxError(`nothing before ${token} to repeat`);
      // The group keeps `*?` from turning lazy.
      source = `${source.slice(0, operand)}(?:${source.slice(operand)})${token.replace('{,', '{0,')}`;
    } else if (token === ')' && groups.length > 0) {
      operand = groups.pop();
      source += token;
    } else if (token === '(' || token === '|' || anchor !== undefined) {
      if (token === '(') groups.push(source.length);
      operand = undefined;
      source += anchor ?? token;
    } else {
      operand = source.length;
      source += translateAtom(token);
    }
  }
  if (groups.length > 0) throw new SyntaxError('unmatched (');
  return source;
}

/**
 * Compiles a POSIX extended regular expression to a function that gives the end of its leftmost, longest match.
 * Throws a `SyntaxError`.
 */
export function compilePosixRegex(expression: string): (text: string) => number | undefined {
  const source = translate(expression);
  const leftmost = new RegExp(source);
  return (text) => {
    const match = leftmost.exec(text);
    if (!match) return undefined;

    // JavaScript takes the first alternative that fits, so ask for a longer match until there is none.
    const from = Math.max(0, match.index - 1);
    const rest = text.slice(from);
    for (let end = match.index + match[0].length - from; ;) {
      const longer = new RegExp(`(?:${source})(?<=[^]{${end + 1}})`, 'y');
      longer.lastIndex = match.index - from;
      if (!longer.test(rest)) return from + end;
      end = longer.lastIndex;
    }
  };
}
