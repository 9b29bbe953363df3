import { applyDecorators, BadRequestException } from '@nestjs/common';
import { ApiBody, ApiOperation, ApiParam, ApiQuery, ApiResponse, type SchemaObject } from '@nestjs/swagger';
import { z } from 'zod';
import { problemSchema } from '../schemas.js';

/** Enough to act on, however wrong a body is. */
const MAX_PROBLEMS = 10;

interface Description {
  summary: string;
  /** It needs no token. */
  open?: true;
  /** The names of the path's parameters. */
  path?: string[];
  query?: z.ZodObject;
  body?: z.ZodType;
  status?: number;
  /** A schema of JSON, or a media type. Without it, there is no body. */
  returns?: z.ZodType | string;
}

function jsonSchemaOf(schema: z.ZodType): SchemaObject {
  return z.toJSONSchema(schema, { target: 'openapi-3.0', io: 'input', unrepresentable: 'any' }) as SchemaObject;
}

/** Enters a route in /openapi.json, from the schemas that check it. */
export function Described({
  summary,
  open,
  path = [],
  query,
  body,
  status = 200,
  returns,
}: Description): MethodDecorator {
  const content =
    typeof returns === 'string'
      ? { [returns]: {} }
      : returns && { 'application/json': { schema: jsonSchemaOf(returns) } };
  const parameters = Object.entries((query && jsonSchemaOf(query).properties) ?? {});
  return applyDecorators(
    ApiOperation({ summary, ...(open && { security: [] }) }),
    ...path.map((name) => ApiParam({ name, schema: { type: 'string' } })),
    ...parameters.map(([name, schema]) => ApiQuery({ name, required: false, schema })),
    ...(body ? [ApiBody({ schema: jsonSchemaOf(body) })] : []),
    ApiResponse({ status, description: 'Done.', content }),
    ApiResponse({ status: 'default', description: 'Why it was not done.', schema: jsonSchemaOf(problemSchema) }),
  );
}

/** The error quotes no value, since any may be a secret. */
export function checked<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const problems = result.error.issues
    .slice(0, MAX_PROBLEMS)
    .map(({ path, message }) => `${path.join('.') || 'The request'}: ${message}`.slice(0, 300));
  throw new BadRequestException(`${problems.join('; ')}.`);
}
