import { SettingError } from '../api/errors.js';
import type { Preset } from '../api/load.js';
import { parseInteger } from '../bytes.js';

const LONGEST = 4096;
const TOKEN = /[\w$]+|\S/gu;
const NAME = /^[a-z_$][\w$]*$/i;

/** Reads a setting such as `foo[1].bar[ENUMERATOR] = 0x10`. Throws `SettingError`. */
export function parsePreset(written: string): Preset {
  const text = written.trim();
  if (text.length > LONGEST)
    throw new SettingError('syntax', `a preset is longer than ${LONGEST} characters`);
  const tokens = (text.match(TOKEN) ?? []).reverse();

  function expected(what: string, found: string | undefined): never {
    const place = found === undefined ? 'at its end' : `but found '${found}'`;
    throw new SettingError('syntax', `preset '${text}': expected ${what} ${place}`);
  }
  function name(what: string): string {
    const token = tokens.pop();
    return token !== undefined && NAME.test(token) ? token : expected(what, token);
  }
  function operand(): bigint | string {
    const sign = ['-', '+'].includes(tokens.at(-1) ?? '') ? tokens.pop() : undefined;
    const token = tokens.pop();
    if (token === undefined) return expected('a number or an enumerator', token);
    if (!sign && NAME.test(token)) return token;
    return (
      parseInteger((sign ?? '') + token) ?? expected(sign ? 'a number' : 'a number or an enumerator', token)
    );
  }

  const variable = name("a variable's name");
  const path: Preset['path'][number][] = [];
  for (let token = tokens.pop(); token !== '='; token = tokens.pop()) {
    if (token === '.') {
      path.push({ member: name("a member's name") });
      continue;
    }
    if (token !== '[') expected("'.', '[' or '='", token);
    path.push({ index: operand() });
    const close = tokens.pop();
    if (close !== ']') expected("']'", close);
  }
  const value = operand();
  if (tokens.length > 0) expected('nothing after the value', tokens.pop());
  return { text, variable, path, value };
}
