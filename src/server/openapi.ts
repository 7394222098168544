import { createRequire } from 'node:module';
import * as z from 'zod';
import * as results from './results.js';
import { isWrapped, pathOf, type Route } from './route.js';
import { ROUTES } from './routes.js';

/** The OpenAPI 3.1 document, made from the table of routes. */
export function openApiText(): string {
  const { version } = createRequire(import.meta.url)('coverlog/package.json') as {
    version: string;
  };
  const paths = Object.entries(ROUTES).map(([name, route]) => {
    const operations = route.methods.map((method, at) => [
      method.toLowerCase(),
      { operationId: at === 0 ? name : `${name}ByPost`, ...operationOf(name, route, method) },
    ]);
    return [pathOf(name), Object.fromEntries(operations)];
  });
  const document = {
    openapi: '3.1.0',
    info: { title: 'coverlog', version },
    paths: Object.fromEntries(paths),
    security: [{ token: [] }, {}],
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      schemas: { Problem: schemaOf(results.problem) },
    },
  };
  // zod gives every integer the limits of a safe one, which would only clutter the document.
  const isClutter = (value: unknown): boolean =>
    Math.abs(Number(value)) === Number.MAX_SAFE_INTEGER;
  return JSON.stringify(document, (_, value: unknown) => (isClutter(value) ? undefined : value));
}

function operationOf(name: string, route: Route, method: string): object {
  const input = schemaOf(route.input);
  const { properties = {}, required = [] } = input;
  const query = Object.entries(properties).map(([name, schema]) => {
    return { name, in: 'query', required: required.includes(name), schema };
  });
  const headers = [
    'idempotencyKey' in properties && header('Idempotency-Key', 'The same as idempotencyKey'),
    'expectedSeq' in properties && header('If-Match', 'The same as expectedSeq'),
    route.kind === 'feed' && header('Last-Event-ID', 'The seq after which events resume'),
  ].filter(Boolean);
  const body = {
    'application/json': { schema: input },
    ...('updates' in properties && { 'application/jsonl': textOf('One update a line') }),
  };
  const answer = {
    'application/json': { schema: schemaOf(answerOf(name, route)) },
    ...(route.kind === 'feed' && {
      'text/event-stream': textOf('One item an event, with its seq as the id'),
    }),
  };
  const problem = { schema: { $ref: '#/components/schemas/Problem' } };
  return {
    summary: route.summary,
    parameters: method === 'GET' ? [...query, ...headers] : headers,
    requestBody: method === 'GET' ? undefined : { required: required.length > 0, content: body },
    responses: {
      200: { description: 'Success', content: answer },
      default: { description: 'Failure', content: { 'application/problem+json': problem } },
    },
  };
}

function answerOf(name: string, route: Route): z.ZodType {
  if (route.kind === 'feed') return z.object({ [name]: z.array(route.result) });
  const answer = isWrapped(route)
    ? z.object({ [name]: route.result })
    : (route.result as z.ZodObject);
  return route.kind === 'view' ? answer.extend({ seq: results.seq }) : answer;
}

/** As input, an object may have fields that it does not list, so that a release can add some. */
function schemaOf(shape: z.ZodType): z.core.JSONSchema.BaseSchema {
  return { ...z.toJSONSchema(shape, { io: 'input' }), $schema: undefined };
}

function header(name: string, description: string): object {
  return { name, in: 'header', description, schema: { type: 'string' } };
}

function textOf(description: string): object {
  return { schema: { type: 'string', description } };
}
