import { parse } from '@babel/parser';
import type { Edit, Place } from './edit.js';

const OTHER_OPERATOR = {
  '===': '!==',
  '!==': '===',
  '==': '!=',
  '!=': '==',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
  '+': '-',
  '-': '+',
  '*': '/',
  '/': '*',
  '&&': '||',
  '||': '&&',
};
/** Types do not run, a wrong import stops a file loading, and a wrong loop test tends to hang. */
const LEFT_ALONE = /^(TS\w*Type\w*|TSInterfaceDeclaration|TSDeclare\w+|ImportDeclaration)$/;
const LOOP = /^(For|While|DoWhile)Statement$/;

/** What may take the place of one node of the syntax tree. */
function replacements(node, source: string): string[] {
  const textOf = ({ start, end }) => source.slice(start, end);
  switch (node.type) {
    case 'BinaryExpression':
    case 'LogicalExpression': {
      const other = OTHER_OPERATOR[node.operator];
      return other ? [`((${textOf(node.left)}) ${other} (${textOf(node.right)}))`] : [];
    }
    case 'NumericLiteral':
      return [String(node.value + 1)];
    case 'BooleanLiteral':
      return [String(!node.value)];
    case 'StringLiteral':
      return [JSON.stringify(`${node.value}x`)];
    case 'RegExpLiteral':
      return [`/x${node.pattern}/${node.flags}`];
    case 'ExpressionStatement':
    case 'ReturnStatement':
    case 'ThrowStatement':
      return [';'];
    case 'ClassMethod':
    case 'ExportAllDeclaration':
      return [''];
    default:
      return [];
  }
}

/** Every edit that may be tried on a JavaScript or TypeScript file. */
export function scriptEdits(file: string, source: string): Edit[] {
  const edits: Edit[] = [];
  const add = ({ start, end }, text: string, place: Place) =>
    edits.push({ file, start, end, text, place });

  function visit(node, place: Place): void {
    if (typeof node?.type !== 'string' || LEFT_ALONE.test(node.type)) return;
    for (const text of replacements(node, source)) add(node, text, place);
    if (node.type === 'IfStatement' || node.type === 'ConditionalExpression') {
      add(node.test, `!(${source.slice(node.test.start, node.test.end)})`, place);
    }
    const inside = 'params' in node ? 'function' : place;
    for (const [key, children] of Object.entries(node)) {
      if (key === 'source' || (LOOP.test(node.type) && key !== 'body')) continue;
      for (const child of [children].flat()) visit(child, inside);
    }
  }

  const plugins: ('typescript' | 'jsx')[] = /\.[cm]?ts$/.test(file) ? [] : ['jsx'];
  if (/\.[cm]?tsx?$/.test(file)) plugins.push('typescript');
  visit(parse(source, { sourceType: 'unambiguous', plugins }).program, 'top level');
  return edits;
}
