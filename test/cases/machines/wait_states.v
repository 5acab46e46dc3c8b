// Wait-state generator for a processor bus that is sampled on the falling edge.
module wait_states (
    input       phi,
    input       sys_ok,
    input       strobe_n,
    input       slow_device,
    input       device_ready,
    output      wait_n,
    output reg  was_slow = 1'b0
);
    localparam T_IDLE = 3'o0, T_DECODE = 3'o1, T_WAIT = 3'o2, T_EXTRA = 3'o3, T_END = 3'o4;

    reg [2:0] t = T_IDLE;

    always @(negedge phi or negedge sys_ok)
        if (sys_ok == 1'b0)
            t <= T_IDLE;
        else if (strobe_n)
            t <= T_IDLE;
        else
            case (t)
                T_IDLE:   t <= T_DECODE;
                T_DECODE: t <= slow_device ? T_WAIT : T_END;
                T_WAIT:   if (device_ready) t <= T_EXTRA;
                T_EXTRA:  t <= T_END;
            endcase

    always @(negedge phi)
        if (t == T_DECODE) was_slow <= slow_device;

    assign wait_n = T_WAIT != t && T_EXTRA != t;
endmodule
