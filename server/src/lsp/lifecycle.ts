import {
  type Connection,
  createConnection,
  ErrorCodes,
  Message,
  type MessageStrategy,
  type ResponseMessage,
  StreamMessageWriter,
} from 'vscode-languageserver/node';

type Stage = 'new' | 'running' | 'shut down';

/** A connection that serves only between `initialize` and `shutdown`. The protocol asks that, and its library does not see to it. */
export function connect(input: NodeJS.ReadableStream, output: NodeJS.WritableStream): Connection {
  const writer = new StreamMessageWriter(output);
  let stage: Stage = 'new';
  const messageStrategy: MessageStrategy = {
    handleMessage(message, next) {
      if (Message.isNotification(message))
        return stage === 'running' || message.method === 'exit' ? next(message) : undefined;
      if (!Message.isRequest(message)) return next(message);
      const error = objectionTo(message.method, stage);
      if (error) return writer.write({ jsonrpc: '2.0', id: message.id, error } as ResponseMessage);
      stage = message.method === 'shutdown' ? 'shut down' : 'running';
      return next(message);
    },
  };
  // Given a stream, the library exits when it ends. Its types lack this pairing.
  return createConnection(input as never, writer, { messageStrategy });
}

function objectionTo(method: string, stage: Stage): ResponseMessage['error'] {
  if (stage === (method === 'initialize' ? 'new' : 'running')) return undefined;
  return stage === 'new'
    ? { code: ErrorCodes.ServerNotInitialized, message: "'initialize' must come first" }
    : { code: ErrorCodes.InvalidRequest, message: `the server is already ${stage}` };
}
