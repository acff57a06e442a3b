// The web server that make-demo.sh records. Its argument is a folder with key.pem and cert.pem.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { join } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";

function answer(request, response) {
  request.resume();
  switch (`${request.method} ${request.url}`) {
    case "GET /":
      response.setHeader("Content-Type", "text/html");
      return response.end("<!doctype html><title>Weather station</title><h1>21.5 degrees</h1>\n");
    case "GET /readings.json": {
      const readings = Array.from({ length: 12 }, (_, sensor) => ({ sensor, celsius: 18 + sensor / 2 }));
      response.setHeader("Content-Type", "application/json").setHeader("Content-Encoding", "gzip");
      return response.end(gzipSync(JSON.stringify(readings)));
    }
    case "GET /log.txt":
      response.setHeader("Content-Type", "text/plain");
      for (const part of ["morning", "noon", "evening"])
        response.write(`${part}: all sensors answered\n`.repeat(40));
      return response.end();
    case "POST /readings":
      response.statusCode = 204;
      return response.end();
    default:
      response.statusCode = 404;
      return response.end("no such page\n");
  }
}

const [key, cert] = ["key.pem", "cert.pem"].map((name) => readFileSync(join(process.argv[2], name)));
await once(http.createServer(answer).listen(80, "192.0.2.1"), "listening");
await once(https.createServer({ key, cert }, answer).listen(443, "192.0.2.1"), "listening");
process.stdout.write("listening\n");
