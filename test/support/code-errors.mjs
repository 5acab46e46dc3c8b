/** A testbench for `ecc.v` that knows only its ports. It prints how many errors of each sort had which outcome. */
function errorCounter(width, length, header) {
  return `module counter;
  reg [${width - 1}:0] given; reg [${length - 1}:0] error; wire [${length - 1}:0] code; wire [${width - 1}:0] data;
  wire corrected, uncorrectable;
  ecc_encode encoder (given, code);
  ecc_decode decoder (code ^ error, data, corrected, uncorrectable);
  wire mended = data === given && corrected === 1 && uncorrectable === 0;
  wire flagged = corrected === 0 && uncorrectable === 1;
  integer a, b, singles = 0, pairs = 0, flaggedPairs = 0, miscorrected = 0;
  initial begin
    for (a = 0; a < ${length}; a = a + 1) begin
      given = {given, $random, $random, $random, $random, $random, $random, $random, $random};
      for (b = a; b < ${length}; b = b + 1) begin
        error = 0; error[a] = 1; error[b] = 1;
        #1 if (b == a) singles = singles + mended;
        else if (b > a + 1) miscorrected = miscorrected + !flagged;
        else if (a < ${header}) pairs = pairs + mended;
        else flaggedPairs = flaggedPairs + flagged;
      end
    end
    $display("%0d %0d %0d %0d", singles, pairs, flaggedPairs, miscorrected);
  end
endmodule`;
}

/** That testbench, and what it must print for a result of `generate ecc`. */
export function errorTrial({ options: { code, width, header }, checkBits, miscorrection }) {
  const length = width + checkBits;
  const pairs = { secded: 0, daec: length - 1, packet: header }[code];
  const miscorrected = Math.round((miscorrection * (length - 1) * (length - 2)) / 2);
  return {
    text: errorCounter(width, length, pairs),
    expected: `${length} ${pairs} ${length - 1 - pairs} ${miscorrected}\n`,
  };
}
