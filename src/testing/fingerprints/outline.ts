// Splits JavaScript or TypeScript into the parts that are fingerprinted, whatever its comments,
// layout and types. All that is not the inside of a function belongs to the top level.
import { createRequire } from 'node:module';
import type { ParserPlugin } from '@babel/parser';
import type * as t from '@babel/types';
import { digest } from './element.js';
import { type Body, isTypeOnly, Reader, type Span, unwrap } from './reader.js';

export interface OutlinedFunction {
  name: string;
  hash: string;

  whole: Span;
  inside: Span;
  branches: Span[];
  /** The names that it uses, with each import under the name that it was exported by. */
  mentions: string[];
}

export interface Outline {
  /** All of the code. */
  whole: string;
  /** The top level, but for plain functions, plain methods and imports. */
  top: string;
  mentions: string[];
  functions: OutlinedFunction[];
  /** What can be seen of each plain function or method without calling it. */
  declares: [name: string, hash: string][];
  /** The names that it takes from each source, by whether it uses them. */
  imports: { source: string; used: string[]; unused: string[] }[];
  /** The files that calls name, which may be missing or may never be loaded. */
  soughtFiles: string[];
  exports: string[];
  /** The sources of `export * from`. */
  stars: string[];
  hasEffects: boolean;
  /** Whether it takes a module as a whole, and so may list its exports. */
  listsExports: boolean;
  /** Whether it imports by a pattern, and so depends on which files there are. */
  listsFiles: boolean;
  /** Whether it may import a package.json, which would look like a loader's own reading. */
  namesManifest: boolean;
}

const NAMES_MANIFEST = /\bpackage\.json$|\/package$|^"npm_package_/;
/** Comments that tools obey. */
const PRAGMA = /@(vitest|jest|jsx|module-tag)/;
/** Methods that the language, or a common library, calls if they are there. */
const IMPLICIT = /^(constructor|then|to[A-Z]\w*|valueOf|next|return|throw|inspect|equals)$/;

function parse(file: string, text: string): t.File {
  // A run that finds everything in its cache need not load the parser.
  const babel = createRequire(import.meta.url)('@babel/parser') as typeof import('@babel/parser');
  const plugins: ParserPlugin[] = ['decorators-legacy', 'decoratorAutoAccessors'];
  plugins.push(/\.[cm]?tsx?$/.test(file) ? 'typescript' : 'flow');
  if (!/\.[cm]?ts$/.test(file)) plugins.push('jsx');
  return babel.parse(text, {
    sourceType: 'unambiguous',
    allowReturnOutsideFunction: true,
    attachComment: false,
    plugins,
  });
}

/** Null for a file that does not parse. */
export function outlineOf(file: string, text: string): Outline | null {
  try {
    const tree = parse(file, text);
    const plain = new Outliner(tree, false);
    // Decorators can be given the types of what they decorate.
    return (plain.reader.sawDecorator ? new Outliner(tree, true) : plain).outline();
  } catch {
    return null;
  }
}

function nameOf(node: t.Identifier | t.StringLiteral): string {
  return node.type === 'Identifier' ? node.name : node.value;
}

/** The function that a statement defines, if it does nothing else. */
function functionOf(node: t.Node): { name: string; node: t.Node } | undefined {
  if (node.type === 'FunctionDeclaration' && node.id) return { name: node.id.name, node };
  if (node.type !== 'VariableDeclaration' || node.declarations.length > 1) return undefined;
  const [{ id, init }] = node.declarations;
  const isFunction = init && unwrap(init).type.endsWith('FunctionExpression');
  return isFunction && id.type === 'Identifier' ? { name: id.name, node: init } : undefined;
}

class Outliner {
  readonly reader: Reader;
  /** What each name that is left out of the top level stands for. */
  readonly #meanings = new Map<string, string>();
  readonly #declares = new Map<string, string>();
  readonly #imports: { source: string; locals: Map<string, string>; passed?: string[] }[] = [];
  readonly #exports: string[] = [];
  readonly #stars: string[] = [];
  #statements = 0;

  constructor({ program, comments }: t.File, keepsTypes: boolean) {
    this.reader = new Reader(keepsTypes, (method, owner) => this.#takeMethod(method, owner));
    const { top } = this.reader;
    top.tokens.push(
      ...(comments ?? []).map(({ value }) => value).filter((one) => PRAGMA.test(one)),
    );
    this.reader.read(program.directives, top);
    for (const statement of program.body) if (!isTypeOnly(statement)) this.#take(statement);
  }

  #take(statement: t.Statement): void {
    if (statement.type === 'ImportDeclaration') return this.#takeImport(statement);
    const isExported = statement.type === 'ExportNamedDeclaration';
    const declaration = (isExported && statement.declaration) || statement;
    this.#noteExports(statement, declaration);
    const defined = functionOf(declaration);
    if (defined === undefined || this.#meanings.has(defined.name)) {
      this.#statements++;
      return this.reader.read(statement, this.reader.top);
    }
    // Unlike a declaration, a constant cannot be used by the statements above it.
    const place = declaration === defined.node ? '' : `after ${this.#statements}`;
    this.#declare(defined.name, defined.node, `${isExported} ${place}`, defined.name);
  }

  #declare(name: string, node: t.Node, context: string, fullName: string): void {
    const outside = this.reader.readApart(node, fullName, context);
    for (const map of [this.#meanings, this.#declares])
      map.set(name, [...(map.get(name)?.split('\n') ?? []), outside].sort().join('\n'));
  }

  /** Takes a method out of its top-level class, unless it may override or be called unseen. */
  #takeMethod(method: t.ClassMethod, owner: t.Class): boolean {
    const { key, kind, computed, decorators } = method;
    if (owner.superClass || owner.decorators?.length || decorators?.length || !owner.id)
      return false;
    if (computed || kind !== 'method' || key.type !== 'Identifier' || IMPLICIT.test(key.name))
      return false;
    this.#declare(key.name, method, owner.id.name, `${owner.id.name}.${key.name}`);
    return true;
  }

  #takeImport(node: t.ImportDeclaration): void {
    const locals = new Map<string, string>();
    for (const specifier of node.specifiers.filter((one) => !isTypeOnly(one))) {
      const whole = specifier.type === 'ImportNamespaceSpecifier' ? '*' : 'default';
      const name = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : whole;
      locals.set(specifier.local.name, name);
      this.#meanings.set(specifier.local.name, `${name} from ${node.source.value}`);
    }
    this.#imports.push({ source: node.source.value, locals });
    // JSX uses React without naming it.
    if (locals.has('React') || locals.has('h')) this.reader.top.mentions.add('React').add('h');
  }

  #noteExports(statement: t.Statement, declaration: t.Node): void {
    if (!statement.type.startsWith('Export')) return;
    const { source, specifiers = [] } = statement as Partial<t.ExportNamedDeclaration>;
    const passed = specifiers.flatMap((one) =>
      one.type === 'ExportSpecifier' && !isTypeOnly(one) ? nameOf(one.local) : [],
    );
    if (source) this.#imports.push({ source: source.value, locals: new Map(), passed });
    if (statement.type === 'ExportDefaultDeclaration') this.#exports.push('default');
    if (statement.type === 'ExportAllDeclaration') this.#stars.push(statement.source.value);
    if (statement.type !== 'ExportNamedDeclaration') return;
    const declared =
      declaration.type === 'VariableDeclaration' ? declaration.declarations : [declaration];
    for (const { id } of declared as { id?: t.Node }[])
      if (id?.type === 'Identifier') this.#exports.push(id.name);
    for (const one of statement.specifiers)
      if (!isTypeOnly(one)) this.#exports.push(nameOf(one.exported));
  }

  outline(): Outline {
    const { top, functions, wholeUses, listsFiles, takesWholeModule } = this.reader;
    const originals = new Map(this.#imports.flatMap(({ locals }) => [...locals]));
    const mentionsOf = ({ mentions }: Body): string[] =>
      [...mentions].map((name) => originals.get(name) ?? name);
    // Code changes when a name in it comes to mean something else, as when a new import shadows it.
    const hashOf = ({ tokens, mentions }: Body): string =>
      digest(
        JSON.stringify([tokens, [...mentions].flatMap((name) => this.#meanings.get(name) ?? [])]),
      );
    const isUsed = (name: string): boolean =>
      [top, ...functions].some((one) => one.mentions.has(name));

    const outlined = functions.map((one) => {
      const { name, whole, inside, branches } = one;
      return {
        name,
        hash: hashOf(one),
        whole,
        inside,
        branches,
        mentions: mentionsOf(one),
      };
    });
    const imports = this.#imports.map(({ source, locals, passed = [] }) => {
      const namesWhere = (wanted: boolean): string[] =>
        [...locals].filter(([local]) => isUsed(local) === wanted).map(([, name]) => name);
      return { source, used: [...namesWhere(true), ...passed], unused: namesWhere(false) };
    });
    return {
      whole: digest(
        JSON.stringify([
          hashOf(top),
          imports.map(({ source, used }) => [source, used]),
          outlined.map(({ name, hash }) => `${name} ${hash}`).sort(),
        ]),
      ),
      top: hashOf(top),
      mentions: mentionsOf(top),
      functions: outlined,
      declares: [...this.#declares].map(([name, outside]) => [name, digest(outside)]),
      imports,
      soughtFiles: [...this.reader.soughtFiles].sort(),
      exports: this.#exports.sort(),
      stars: this.#stars,
      hasEffects: top.hasEffects,
      listsExports:
        takesWholeModule ||
        [...originals].some(([local, name]) => name === '*' && wholeUses.has(local)),
      listsFiles,
      namesManifest: [
        imports.map(({ source }) => source),
        ...[top, ...functions].map(({ tokens }) => tokens),
      ].some((texts) => texts.some((text) => NAMES_MANIFEST.test(text))),
    };
  }
}
