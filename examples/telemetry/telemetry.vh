// Shared by all telemetry modules.
`define SAMPLE_BITS 4
`define LARGER(a, b) ((a) > (b) ? (a) : (b))
