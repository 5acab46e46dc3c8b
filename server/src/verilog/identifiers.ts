import { KEYWORDS } from './keywords.ts';

/** A name without what an escaped identifier cannot hold, or what a preprocessor would act on inside one. */
export function legalName(name: string): string {
  return name.replace(/[^!-~]|["`]|\/(?=[/*])|\((?=\*)|\*(?=[)/])|\\$/g, '_');
}

/** A legal name as it stands in the text: escaped unless it is a simple identifier. */
export function identifier(name: string): string {
  return /^[A-Za-z_][\w$]*$/.test(name) && !KEYWORDS.has(name) ? name : `\\${name} `;
}

/** A simple identifier that still shows where it came from: `u1.sum[3]` becomes `u1_sum_3`, and `16` becomes `n16`. */
export function plainName(name: string): string {
  const plain = name
    .replaceAll(']', '')
    .replace(/[^\w$]+/g, '_')
    .replace(/^(?![A-Za-z_])/, 'n');
  return KEYWORDS.has(plain) ? `${plain}_` : plain;
}
