export { readCsv, type Results } from './csv.js';
export { parseFilter, selectsName, type Filter, type NameFilter, type StatFilter } from './filters.js';
export { findRegressions, parseGrowthLimits, type GrowthLimit, type Regression } from './gate.js';
export { defaultColumns, formatComparison, formatResults, FORMATS } from './report.js';
export type { Format, ReportOptions, Totals } from './report.js';
export { formatTopSourceLines } from './source-lines.js';
export { parseColumns, parseSortKeys, type SortKey, type Variant } from './specs.js';
export { EMPTY_ROW, STATS, type Row, type Stat } from './stats.js';
export { TextError } from './text.js';
