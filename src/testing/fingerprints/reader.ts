// Reads a syntax tree into tokens, which it deals to the top level and to each function.
import type * as t from '@babel/types';

export type Span = [start: number, end: number];

/** The code of the top level or of a function, without the functions inside it. */
export interface Body {
  name: string;

  tokens: string[];
  mentions: Set<string>;
  branches: Span[];
  hasEffects: boolean;
}

interface FunctionBody extends Body {
  whole: Span;
  inside: Span;
}

const LAYOUT = new Set(['start', 'end', 'loc', 'extra', 'shorthand']);
const TYPES =
  /^(type(Annotation|Parameters|Arguments)|superType\w+|returnType|implements|accessibility|readonly|definite|override|abstract)$/;
const CAST =
  /^(TS(As|Satisfies|NonNull|Instantiation)Expression|TSTypeAssertion|TypeCastExpression)$/;
const TYPE_ONLY =
  /^(TS(Interface|TypeAlias)Declaration|TSDeclare\w+|TSIndexSignature|TypeAlias|InterfaceDeclaration)$/;
const FUNCTION =
  /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/;
const EFFECT =
  /^(\w*Call|New|Assignment|Update|Await|TaggedTemplate|Import|\w*Member)Expression$|^(Decorator|ThrowStatement|JSXElement)$/;
/** The fields whose identifiers give a name, and do not use one. */
const NAMING = new Set(['id', 'key', 'local', 'exported']);
/** Functions whose first argument names a module, as `require` and `jest.mock`. */
const TAKES_MODULE = /require|import|mock/i;
const BRANCHES = new Set(['consequent', 'alternate', 'handler']);
/** The parts of a function that run only when it is called. */
const INSIDE = new Set(['params', 'body']);

export function unwrap(node: t.Node): t.Node {
  return CAST.test(node.type) ? unwrap((node as t.TSAsExpression).expression) : node;
}

export function isTypeOnly(node: t.Node): boolean {
  const { declare, importKind, exportKind, declaration, decorators } = node as unknown as Record<
    string,
    unknown
  >;
  if (TYPE_ONLY.test(node.type) || importKind === 'type' || exportKind === 'type') return true;
  return declaration ? isTypeOnly(declaration as t.Node) : declare === true && !decorators;
}

function newBody(name: string): Body {
  return { name, tokens: [], mentions: new Set(), branches: [], hasEffects: false };
}

function labelOf(node: t.Node | null | undefined): string | undefined {
  if (node?.type === 'PrivateName') return `#${node.id.name}`;
  return node?.type === 'Identifier' ? node.name : undefined;
}

export class Reader {
  readonly top = newBody('');
  readonly functions: FunctionBody[] = [];
  /** The names that are used other than as `name.member`. */
  readonly wholeUses = new Set<string>();
  /** The files that calls name, as in `require('./db')`. */
  readonly soughtFiles = new Set<string>();
  sawDecorator = false;
  listsFiles = false;
  takesWholeModule = false;
  readonly #keepsTypes: boolean;
  readonly #takeMethod: (method: t.ClassMethod, owner: t.Class) => boolean;
  readonly #namesTaken = new Map<string, number>();

  /** `takeMethod` is offered each method of a top-level class, and says if it has dealt with it. */
  constructor(keepsTypes: boolean, takeMethod: (method: t.ClassMethod, owner: t.Class) => boolean) {
    this.#keepsTypes = keepsTypes;
    this.#takeMethod = takeMethod;
  }

  /** Reads a function that is no part of the top level, and gives what shows of it from outside. */
  readApart(node: t.Node, name: string, context: string): string {
    const outside = newBody('');
    outside.tokens.push(context);
    this.#readFunction(unwrap(node) as t.Function, outside, name, context);
    return outside.tokens.join(' ');
  }

  /** `label` is the name that a function here would go by. */
  read(value: unknown, body: Body, label = ''): void {
    if (Array.isArray(value)) {
      body.tokens.push('[');
      for (const item of value) if (!item || !isTypeOnly(item)) this.read(item, body, label);
      body.tokens.push(']');
    } else if (typeof value !== 'object' || value === null) {
      body.tokens.push(`${typeof value === 'string' ? '"' : ''}${String(value as string)}`);
    } else this.#readNode(unwrap(value as t.Node), body, label);
  }

  #readNode(node: t.Node, body: Body, outerLabel: string): void {
    const { id, key } = node as { id?: t.Node; key?: t.Node };
    const own = labelOf(key ?? id);
    const isRepeat = own === undefined || outerLabel === own || outerLabel.endsWith(`.${own}`);
    const label = isRepeat ? outerLabel : [outerLabel, own].filter(Boolean).join('.');
    if (FUNCTION.test(node.type)) return this.#readFunction(node as t.Function, body, label, '');
    this.#note(node, body);
    if (node.type === 'ClassDeclaration' && body === this.top) {
      const members = node.body.body.filter(
        (one) => one.type !== 'ClassMethod' || !this.#takeMethod(one, node),
      );
      return this.#readFields({ ...node, body: { ...node.body, body: members } }, body, label);
    }
    if (node.type === 'MemberExpression' && !node.computed && node.object.type === 'Identifier') {
      body.mentions.add(node.object.name);
      return this.#readFields({ ...node, object: node.object.name }, body, label);
    }
    this.#readFields(node, body, label);
  }

  #note(node: t.Node, body: Body): void {
    body.hasEffects ||= EFFECT.test(node.type);
    this.takesWholeModule ||= node.type === 'ExportNamespaceSpecifier';
    this.sawDecorator ||= node.type === 'Decorator';
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') {
      body.mentions.add(node.name);
      this.wholeUses.add(node.name);
      this.takesWholeModule ||= /^(require|import)(Actual|Original|Mock)?$/.test(node.name);
    } else if (node.type === 'StringLiteral') {
      // A spy takes its method by name.
      if (/^[\w$]+$/.test(node.value)) body.mentions.add(node.value);
    } else if (node.type === 'CallExpression') this.#noteCall(node);
    else if (node.type === 'MemberExpression' && node.object.type === 'MetaProperty') {
      this.listsFiles ||= labelOf(node.property) === 'glob';
      this.takesWholeModule ||= this.listsFiles;
    } else if (node.type === 'LogicalExpression') body.branches.push(spanOf(node.right));
    else if (node.type === 'SwitchCase' && node.consequent.length > 0)
      body.branches.push(spanOf(node.consequent[0]));
  }

  #noteCall({ callee, arguments: [first] }: t.CallExpression): void {
    const source = first?.type === 'StringLiteral' ? first.value : undefined;
    const isImport = callee.type === 'Import';
    const name = labelOf(callee.type === 'MemberExpression' ? callee.property : callee) ?? '';
    this.takesWholeModule ||= isImport;
    this.listsFiles ||= isImport && source === undefined;
    if (source?.startsWith('.') && (isImport || TAKES_MODULE.test(name)))
      this.soughtFiles.add(source);
  }

  #readFields(
    node: object,
    body: Body,
    label: string,
    isWanted: (field: string) => boolean = () => true,
  ): void {
    const isMember = String((node as t.Node).type).startsWith('Optional');
    body.tokens.push('{');
    for (const [field, value] of Object.entries(node)) {
      if (value === undefined || LAYOUT.has(field) || !isWanted(field)) continue;
      if (!this.#keepsTypes && (TYPES.test(field) || (field === 'optional' && !isMember))) continue;
      if (BRANCHES.has(field) && value?.type !== undefined)
        body.branches.push(spanOf(value as t.Node));
      // Even to evaluate a name may throw.
      if (body === this.top && !NAMING.has(field))
        body.hasEffects ||= [value].flat().some((one) => one?.type === 'Identifier');
      body.tokens.push(field);
      this.read(value, body, label);
    }
    body.tokens.push('}');
  }

  #readFunction(node: t.Function, outer: Body, label: string, context: string): void {
    const wanted = [outer.name, label || '(anonymous)'].filter(Boolean).join('.').slice(-200);
    const count = (this.#namesTaken.get(wanted) ?? 0) + 1;
    this.#namesTaken.set(wanted, count);
    const [start, end] = spanOf(node.body);
    const body: FunctionBody = {
      ...newBody(count === 1 ? wanted : `${wanted} ${count}`),
      whole: spanOf(node),
      inside: node.body.type === 'BlockStatement' ? [start + 1, end - 1] : [start, end],
    };
    this.functions.push(body);
    const before = outer.tokens.length;
    this.#readFields(node, outer, '', (field) => !INSIDE.has(field));
    // This is the function's `length`.
    const optional = node.params.findIndex(({ type }) =>
      /^(AssignmentPattern|RestElement)$/.test(type),
    );
    outer.tokens.push(String(optional < 0 ? node.params.length : optional));
    // With decorators, a parameter's own, and its type, are evaluated where the function is defined.
    if (this.#keepsTypes) this.read(node.params, outer);
    body.tokens.push(context, ...outer.tokens.slice(before));
    this.#readFields(node, body, '', (field) => INSIDE.has(field));
  }
}

function spanOf(node: t.Node): Span {
  return [node.start ?? 0, node.end ?? 0];
}
