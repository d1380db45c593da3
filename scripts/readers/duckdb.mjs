// Runs SQL in an in-memory DuckDB and prints the rows as JSON Lines.
//
//   node duckdb.mjs [--csv] SQL...
//
// The arguments run in order, and each prints the rows of its last statement.
// A row is an object with its keys in column order. Integers are exact at any
// size. Floats are widened to doubles; those that JSON lacks are "NaN",
// "Infinity" and "-Infinity". Blobs are base64, and other values DuckDB's text.
// --csv prints a header and DuckDB's text of each value instead.
import {
  DuckDBArrayValue,
  DuckDBBlobValue,
  DuckDBInstance,
  DuckDBListValue,
  DuckDBTypeId,
} from "@duckdb/node-api";

function object(names, types, values) {
  const members = names.map((name, i) => `${JSON.stringify(name)}:${json(values[i], types[i])}`);
  return `{${members.join(",")}}`;
}

function json(value, type) {
  if (value === null || typeof value === "bigint" || typeof value === "boolean") {
    return String(value);
  }
  if (typeof value === "number") {
    if (Object.is(value, -0)) return "-0";
    return Number.isFinite(value) ? String(value) : `"${value}"`;
  }
  if (value instanceof DuckDBListValue || value instanceof DuckDBArrayValue) {
    return `[${value.items.map((item) => json(item, type.valueType)).join(",")}]`;
  }
  if (type.typeId === DuckDBTypeId.STRUCT) {
    const values = type.entryNames.map((name) => value.entries[name]);
    return object(type.entryNames, type.entryTypes, values);
  }
  if (value instanceof DuckDBBlobValue) {
    return `"${Buffer.from(value.bytes).toString("base64")}"`;
  }
  return JSON.stringify(String(value));
}

function cell(value) {
  const text = String(value ?? "");
  return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

async function printRows(connection, sql) {
  const result = await connection.run(sql);
  const names = result.columnNames();
  const types = result.columnTypes();
  const line = (row) => (asCSV ? row.map(cell).join(",") : object(names, types, row));
  if (asCSV && result.rowCount > 0) console.log(line(names));
  for await (const rows of result.yieldRows()) {
    process.stdout.write(rows.map((row) => `${line(row)}\n`).join(""));
  }
}

const asCSV = process.argv[2] === "--csv";
const queries = process.argv.slice(asCSV ? 3 : 2);
if (queries.length === 0) {
  console.error("usage: node duckdb.mjs [--csv] SQL...");
  process.exit(2);
}
try {
  // Parquet and JSON are built in, and a test must not reach for the network.
  const instance = await DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    allow_unsigned_extensions: "true",
  });
  const connection = await instance.connect();
  for (const sql of queries) await printRows(connection, sql);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
