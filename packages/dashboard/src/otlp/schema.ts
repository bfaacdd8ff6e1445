import protobuf from 'protobufjs';

// OTLP's requests for traces and logs, whole, under the names that OTLP/JSON has. It is proto2, which is the same on the
// wire, because proto3 would refuse a whole batch over one string that an SDK cut in the middle of a character.
const SOURCE = `
syntax = "proto2";

message TracesRequest { repeated ResourceSpans resourceSpans = 1; }
message ResourceSpans { optional Resource resource = 1; repeated ScopeSpans scopeSpans = 2; optional string schemaUrl = 3; }
message ScopeSpans { optional Scope scope = 1; repeated Span spans = 2; optional string schemaUrl = 3; }
message Span {
  optional bytes traceId = 1;
  optional bytes spanId = 2;
  optional string traceState = 3;
  optional bytes parentSpanId = 4;
  optional string name = 5;
  optional int32 kind = 6;
  optional fixed64 startTimeUnixNano = 7;
  optional fixed64 endTimeUnixNano = 8;
  repeated KeyValue attributes = 9;
  optional uint32 droppedAttributesCount = 10;
  repeated SpanEvent events = 11;
  optional uint32 droppedEventsCount = 12;
  repeated SpanLink links = 13;
  optional uint32 droppedLinksCount = 14;
  optional SpanStatus status = 15;
  optional fixed32 flags = 16;
}
message SpanEvent {
  optional fixed64 timeUnixNano = 1;
  optional string name = 2;
  repeated KeyValue attributes = 3;
  optional uint32 droppedAttributesCount = 4;
}
message SpanLink {
  optional bytes traceId = 1;
  optional bytes spanId = 2;
  optional string traceState = 3;
  repeated KeyValue attributes = 4;
  optional uint32 droppedAttributesCount = 5;
  optional fixed32 flags = 6;
}
message SpanStatus { optional string message = 2; optional int32 code = 3; }

message LogsRequest { repeated ResourceLogs resourceLogs = 1; }
message ResourceLogs { optional Resource resource = 1; repeated ScopeLogs scopeLogs = 2; optional string schemaUrl = 3; }
message ScopeLogs { optional Scope scope = 1; repeated LogRecord logRecords = 2; optional string schemaUrl = 3; }
message LogRecord {
  optional fixed64 timeUnixNano = 1;
  optional int32 severityNumber = 2;
  optional string severityText = 3;
  optional AnyValue body = 5;
  repeated KeyValue attributes = 6;
  optional uint32 droppedAttributesCount = 7;
  optional fixed32 flags = 8;
  optional bytes traceId = 9;
  optional bytes spanId = 10;
  optional fixed64 observedTimeUnixNano = 11;
  optional string eventName = 12;
}

message Resource { repeated KeyValue attributes = 1; optional uint32 droppedAttributesCount = 2; repeated EntityRef entityRefs = 3; }
message EntityRef {
  optional string schemaUrl = 1;
  optional string type = 2;
  repeated string idKeys = 3;
  repeated string descriptionKeys = 4;
}
message Scope {
  optional string name = 1;
  optional string version = 2;
  repeated KeyValue attributes = 3;
  optional uint32 droppedAttributesCount = 4;
}
message KeyValue { optional string key = 1; optional AnyValue value = 2; }
message AnyValue {
  oneof value {
    string stringValue = 1;
    bool boolValue = 2;
    int64 intValue = 3;
    double doubleValue = 4;
    ArrayValue arrayValue = 5;
    KeyValueList kvlistValue = 6;
    bytes bytesValue = 7;
  }
}
message ArrayValue { repeated AnyValue values = 1; }
message KeyValueList { repeated KeyValue values = 1; }

message Response { optional PartialSuccess partialSuccess = 1; }
message PartialSuccess { optional int64 rejected = 1; optional string errorMessage = 2; }
message Status { optional int32 code = 1; optional string message = 2; repeated Detail details = 3; }
message Detail { optional string typeUrl = 1; optional bytes value = 2; }
message BadRequest { repeated FieldViolation fieldViolations = 1; }
message FieldViolation { optional string description = 2; }
`;

const { root } = protobuf.parse(SOURCE);

/** The protobuf messages of OTLP/HTTP. Every signal's response has the same field numbers. */
export const MESSAGES = {
  traces: root.lookupType('TracesRequest'),
  logs: root.lookupType('LogsRequest'),
  response: root.lookupType('Response'),
  status: root.lookupType('Status'),
  badRequest: root.lookupType('BadRequest'),
} as const;
