export function processor() {}
