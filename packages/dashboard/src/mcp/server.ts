import { McpServer, createMcpHandler, fromJsonSchema, type McpHttpHandler } from '@modelcontextprotocol/server';
import { httpStatus, wrap } from '@tracefault/core';
import manifest from '../../package.json' with { type: 'json' };
import { detailOf } from '../api/problem.ts';
import { OUTSIDE_DATA, asData } from './answers.ts';
import { TOOLS } from './tools.ts';

/** What the server works with. */
export interface ToolParts {
  runTool: (name: string, input: Record<string, unknown>) => Promise<string>;
  onProblem: (error: Error) => void;
}

const INSTRUCTIONS = `tracefault groups an app's errors into issues. Find one with search_issues, read it with get_issue, and once it is fixed, resolve it with update_issue. ${OUTSIDE_DATA}`;

function createServer(parts: ToolParts): McpServer {
  const server = new McpServer(
    { name: 'tracefault', version: manifest.version },
    { instructions: INSTRUCTIONS, capabilities: { tools: { listChanged: false } } },
  );
  for (const { name, description, properties, required = [], changes = false } of TOOLS) {
    const inputSchema = fromJsonSchema<Record<string, unknown>>({
      type: 'object',
      properties,
      required,
      additionalProperties: false,
    });
    // A change replaces a state or a note, and in MCP only what adds is not destructive.
    const annotations = { readOnlyHint: !changes, destructiveHint: !!changes, openWorldHint: false };
    server.registerTool(name, { description, inputSchema, annotations }, async (input) => {
      try {
        return { content: [{ type: 'text', text: await parts.runTool(name, input) }] };
      } catch (error) {
        if (httpStatus(error) >= 500) parts.onProblem(wrap(error, `cannot answer the tool ${name}`));
        // A reason can name a service, which a sender has chosen.
        return { isError: true, content: [{ type: 'text', text: `The call failed.\n\n${asData([detailOf(error)])}` }] };
      }
    });
  }
  return server;
}

/** Answers each request with a server of its own, so that any process can take any. */
export function createHandler(parts: ToolParts): McpHttpHandler {
  return createMcpHandler(() => createServer(parts));
}
